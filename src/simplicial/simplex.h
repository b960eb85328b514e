#pragma once

#include <Eigen/Core>

#include <cstdint>
#include <optional>

#include "assignment/orthants.h"

namespace pcl::concave {

/// A simplex in moment space.
class Simplex {
 public:
  /// The initial simplex of an orthant.
  Simplex(int dimension, std::uint32_t orthant, double leg);

  /// Bisects the longest edge and keeps one half.
  void bisect(bool second_half);

  /// One to a column.
  const Eigen::MatrixXd& vertices() const { return vertices_; }

  /// Row v gives the weight of vertex v in a point u, as a product with (u, 1). Empty if the simplex is
  /// too thin for that to be computed accurately.
  std::optional<Eigen::MatrixXd> barycentric() const;

  /// The concave part at each vertex.
  Eigen::VectorXd vertex_energies(const MomentSpace& space, const EnergyForm& form) const;

 private:
  Eigen::MatrixXd vertices_;
  /// What barycentric() returns. Bisection updates it, so no matrix is inverted.
  Eigen::MatrixXd weights_;
};

/// The cost whose sum over a matching is the sum of |y|^2 plus the affine function of u that takes
/// `values` at the vertices. With the vertices' energies, its optimum is the paper's fast bound.
CostTerms interpolating_cost(const MomentSpace& space, int pairs, const Eigen::MatrixXd& barycentric,
                             const Eigen::VectorXd& values);

}  // namespace pcl::concave
