#include "simplicial/moment_space.h"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <vector>

namespace pcl::concave {
namespace {

using MomentVector = Eigen::Matrix<double, Moments::kCount, 1>;
using Gram = std::array<MomentVector, Moments::kCount>;

/// A feature counts as dependent once less than this share of the largest one's variance is its own.
constexpr double kRankTolerance = 1e-13;

Eigen::Map<MomentVector> as_vector(Moments& moments) {
  return Eigen::Map<MomentVector>(moments.value);
}

Eigen::Map<const MomentVector> as_vector(const Moments& moments) {
  return Eigen::Map<const MomentVector>(moments.value);
}

/// A list of mutually orthogonal features. Zero and repeated ones are left out.
class FeatureList {
 public:
  void add(MomentVector feature) {
    for (const MomentVector& known : rows_) feature -= known * (known.dot(feature) / known.squaredNorm());
    if (feature.norm() > 1e-9) rows_.push_back(feature);
  }

  /// The sum of x' matrix x.
  void add_square(const Eigen::Matrix3d& matrix) {
    MomentVector feature = MomentVector::Zero();
    for (int entry = 0; entry < 9; ++entry) feature(Moments::square(entry / 3, entry % 3)) += matrix(entry);
    add(feature);
  }

  /// The sum of y' generator x, for each generator.
  void add_crosses(const std::vector<Eigen::Matrix3d>& generators) {
    for (const Eigen::Matrix3d& generator : generators) {
      MomentVector feature = MomentVector::Zero();
      for (int entry = 0; entry < 9; ++entry)
        feature(Moments::cross(entry / 3, entry % 3)) = generator(entry);
      add(feature);
    }
  }

  void add_sums(int first_moment, int dimension) {
    for (int axis = 0; axis < dimension; ++axis) add(MomentVector::Unit(first_moment + axis));
  }

  Eigen::MatrixXd matrix() const {
    Eigen::MatrixXd features(rows_.size(), Moments::kCount);
    for (Eigen::Index row = 0; row < features.rows(); ++row) features.row(row) = rows_[row];
    return features;
  }

 private:
  std::vector<MomentVector> rows_;
};

/// The Gram matrix of the pairs' moments, without the parts that all feasible matchings share: the mean,
/// and a side's own terms when every point of that side is matched.
Gram moment_gram(const PointSets& sets, MomentVector& mean) {
  const auto of_pair = [&](int row, int column) {
    Moments pair;
    pair.add_pair(sets.source_point(row), sets.target_point(column));
    return MomentVector(pair.value);
  };
  std::vector<MomentVector> row_means(sets.rows(), MomentVector::Zero());
  std::vector<MomentVector> column_means(sets.columns(), MomentVector::Zero());
  for (int i = 0; i < sets.rows(); ++i) {
    for (int j = 0; j < sets.columns(); ++j) {
      const MomentVector moments = of_pair(i, j);
      row_means[i] += moments / sets.columns();
      column_means[j] += moments / sets.rows();
    }
  }
  mean.setZero();
  for (const MomentVector& of_column : column_means) mean += of_column / sets.columns();

  Gram gram;
  gram.fill(MomentVector::Zero());
  for (int i = 0; i < sets.rows(); ++i) {
    for (int j = 0; j < sets.columns(); ++j) {
      MomentVector moments = of_pair(i, j) - (sets.pairs == sets.columns() ? column_means[j] : mean);
      if (sets.pairs == sets.rows()) moments -= MomentVector(row_means[i] - mean);
      for (int m = 0; m < Moments::kCount; ++m) gram[m] += moments(m) * moments;
    }
  }
  return gram;
}

}  // namespace

Eigen::MatrixXd moment_features(const Motion& motion, bool regularised) {
  const std::vector<Eigen::Matrix3d> generators = motion.generators();
  FeatureList features;
  if (regularised) {
    for (const Eigen::Matrix3d& first : generators) {
      for (const Eigen::Matrix3d& second : generators) features.add_square(first.transpose() * second);
    }
    features.add_sums(Moments::kSource, motion.dimension);
    features.add_crosses(generators);
    features.add_sums(Moments::kTarget, motion.dimension);
  } else {
    features.add_crosses(generators);
    features.add_sums(Moments::kSource, motion.dimension);
    features.add_sums(Moments::kTarget, motion.dimension);
    features.add_square(Eigen::Matrix3d::Identity());
  }
  return features.matrix();
}

MomentSpace make_moment_space(const PointSets& sets, const Eigen::MatrixXd& features) {
  if (features.rows() > kMaxMomentDimension) throw std::invalid_argument("the model has too many moments");
  MomentVector mean;
  const Gram gram = moment_gram(sets, mean);
  double negligible = 0;
  for (int m = 0; m < Moments::kCount; ++m) negligible = std::max(negligible, kRankTolerance * gram[m](m));

  MomentSpace space;
  as_vector(space.origin) = sets.pairs * mean;
  // Gram-Schmidt under the Gram matrix. The axes are the dual basis of the coordinates.
  for (Eigen::Index row = 0; row < features.rows(); ++row) {
    MomentVector coordinate = features.row(row);
    for (int pass = 0; pass < 2; ++pass) {  // The second pass removes what rounding left.
      for (int known = 0; known < space.dimension; ++known) {
        coordinate -= coordinate.dot(as_vector(space.axis[known])) * as_vector(space.coordinate[known]);
      }
    }
    MomentVector axis = MomentVector::Zero();
    for (int m = 0; m < Moments::kCount; ++m) axis += coordinate(m) * gram[m];
    const double variance = coordinate.dot(axis);
    if (variance <= negligible * coordinate.squaredNorm()) continue;
    as_vector(space.coordinate[space.dimension]) = coordinate / std::sqrt(variance);
    as_vector(space.axis[space.dimension]) = axis / std::sqrt(variance);
    ++space.dimension;
  }
  return space;
}

Eigen::VectorXd coordinates_of(const MomentSpace& space, const Moments& moments) {
  Eigen::VectorXd coordinates(space.dimension);
  for (int a = 0; a < space.dimension; ++a) {
    coordinates(a) = as_vector(space.coordinate[a]).dot(as_vector(moments) - as_vector(space.origin));
  }
  return coordinates;
}

Moments moments_at(const MomentSpace& space, const Eigen::VectorXd& coordinates) {
  Moments moments = space.origin;
  for (int a = 0; a < space.dimension; ++a) as_vector(moments) += coordinates(a) * as_vector(space.axis[a]);
  return moments;
}

}  // namespace pcl::concave
