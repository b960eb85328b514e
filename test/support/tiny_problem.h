#pragma once

#include "energy/descent.h"
#include "support/oracles.h"

namespace pcl::concave::test {

/// Unrelated random points: few enough for brute force, and with no easy answer.
struct TinyProblem {
  TinyProblem(std::uint64_t seed, int dimension, int rows, int columns, int pairs)
      : random(seed),
        source(generator::scatter(rows, dimension, random)),
        target(generator::scatter(columns, dimension, random)),
        sets(make_point_sets(source, target, pairs)) {}

  void for_each(const std::function<void(const Matching&)>& visit) const {
    for_each_matching(sets.rows(), sets.columns(), sets.pairs, visit);
  }

  /// A cost of the given kind with every coefficient in use.
  CostTerms random_terms(CostTerms::Kind kind) {
    Moments weights;
    for (double& weight : weights.value) weight = random.normal();
    CostTerms terms = bilinear_cost(weights, random.normal(), sets.pairs);
    terms.kind = kind;
    terms.radial = random.normal();
    terms.slack = random.uniform(0, 1);
    terms.radial_slack = random.uniform(0, 0.5);
    return terms;
  }

  /// The formula in CostTerms's comment, in double precision.
  std::function<double(int, int)> exact_cost(const CostTerms& terms) const {
    return [this, terms](int row, int column) {
      const Point &x = source[row], &y = target[column];
      const Point moved = Eigen::Matrix<double, 4, 3>(&terms.map[0][0]).transpose() * x.homogeneous();
      const double offset = x.dot(Eigen::Matrix3d(&terms.quadratic[0][0]) * x) + Point(terms.linear).dot(x) +
                            terms.radial * x.norm() + terms.constant;
      if (terms.kind == CostTerms::Kind::Bilinear)
        return moved.dot(y) + terms.target_square * y.squaredNorm() + offset;
      return std::pow(std::max(0.0, (moved - y).norm() - terms.slack - terms.radial_slack * x.norm()), 2) +
             offset;
    };
  }

  double optimum(const CostTerms& terms) const {
    return cheapest_by_brute_force(sets.rows(), sets.columns(), sets.pairs, exact_cost(terms));
  }

  Random random;
  Points source, target;
  PointSets sets;
};

}  // namespace pcl::concave::test
