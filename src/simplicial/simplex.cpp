#include "simplicial/simplex.h"

#include "simplicial/moment_space.h"

namespace pcl::concave {
namespace {

constexpr double kLeastReciprocalCondition = 1e-9;
/// Edges this close in length count as equal, so that rounding does not choose among them.
constexpr double kEdgeTie = 1 + 1e-9;

}  // namespace

Simplex::Simplex(int dimension, std::uint32_t orthant, double leg)
    : vertices_(dimension, dimension + 1), weights_(dimension + 1, dimension + 1) {
  vertices_.setZero();
  weights_.setZero();
  for (int axis = 0; axis < dimension; ++axis) {
    vertices_(axis, axis) = orthant_sign(orthant, axis) * leg;
    weights_(axis, axis) = 1 / vertices_(axis, axis);
    weights_(dimension, axis) = -weights_(axis, axis);
  }
  weights_(dimension, dimension) = 1;
}

void Simplex::bisect(bool second_half) {
  Eigen::Index first = 0;
  Eigen::Index second = 0;
  double longest = 0;
  for (Eigen::Index a = 0; a < vertices_.cols(); ++a) {
    for (Eigen::Index b = a + 1; b < vertices_.cols(); ++b) {
      const double length = (vertices_.col(a) - vertices_.col(b)).squaredNorm();
      if (length <= longest * kEdgeTie) continue;
      longest = length;
      first = a;
      second = b;
    }
  }
  const Eigen::Index moved = second_half ? second : first, kept = second_half ? first : second;
  for (Eigen::Index axis = 0; axis < vertices_.rows(); ++axis)
    vertices_(axis, moved) = (vertices_(axis, moved) + vertices_(axis, kept)) / 2;
  // The old vertex is twice the new one, less the kept one.
  for (Eigen::Index entry = 0; entry < weights_.cols(); ++entry) {
    weights_(kept, entry) -= weights_(moved, entry);
    weights_(moved, entry) *= 2;
  }
}

std::optional<Eigen::MatrixXd> Simplex::barycentric() const {
  // The edges from the last vertex form a matrix whose inverse is the top left of the weights.
  const Eigen::Index n = vertices_.rows();
  double edges = 0, inverse = 0;
  for (Eigen::Index vertex = 0; vertex < n; ++vertex) {
    for (Eigen::Index axis = 0; axis < n; ++axis) {
      edges += std::pow(vertices_(axis, vertex) - vertices_(axis, n), 2);
      inverse += std::pow(weights_(vertex, axis), 2);
    }
  }
  if (!(std::sqrt(edges * inverse) * kLeastReciprocalCondition < 1)) return std::nullopt;
  return weights_;
}

Eigen::VectorXd Simplex::vertex_energies(const MomentSpace& space, const EnergyForm& form) const {
  Eigen::VectorXd energies(vertices_.cols());
  for (Eigen::Index v = 0; v < energies.size(); ++v) {
    energies(v) = concave_part(form, moments_at(space, vertices_.col(v)));
  }
  return energies;
}

CostTerms interpolating_cost(const MomentSpace& space, int pairs, const Eigen::MatrixXd& barycentric,
                             const Eigen::VectorXd& values) {
  Eigen::VectorXd plane(barycentric.cols());
  for (Eigen::Index entry = 0; entry < plane.size(); ++entry)
    plane(entry) = barycentric.col(entry).dot(values);
  return affine_cost(space, pairs, plane(space.dimension), plane.data(), 1);
}

}  // namespace pcl::concave
