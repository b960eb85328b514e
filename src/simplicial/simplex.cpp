#include "simplicial/simplex.h"

#include <Eigen/LU>

#include "simplicial/moment_space.h"

namespace pcl::concave {
namespace {

constexpr double kLeastReciprocalCondition = 1e-9;
/// Edges this close in length count as equal, so that rounding does not choose among them.
constexpr double kEdgeTie = 1 + 1e-9;

}  // namespace

Simplex::Simplex(int dimension, std::uint32_t orthant, double leg)
    : vertices_(Eigen::MatrixXd::Zero(dimension, dimension + 1)) {
  for (int axis = 0; axis < dimension; ++axis) vertices_(axis, axis) = orthant_sign(orthant, axis) * leg;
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
  vertices_.col(second_half ? second : first) = ((vertices_.col(first) + vertices_.col(second)) / 2).eval();
}

std::optional<Eigen::MatrixXd> Simplex::barycentric() const {
  const Eigen::Index n = vertices_.rows();
  if (n == 0) return Eigen::MatrixXd::Ones(1, 1);
  const Eigen::VectorXd corner = vertices_.col(n);
  const Eigen::MatrixXd edges = vertices_.leftCols(n).colwise() - corner;
  const Eigen::MatrixXd inverse = edges.inverse();
  if (!(edges.norm() * inverse.norm() * kLeastReciprocalCondition < 1)) return std::nullopt;
  Eigen::MatrixXd weights(n + 1, n + 1);
  weights.topLeftCorner(n, n) = inverse;
  weights.col(n).head(n) = -inverse * corner;
  weights.row(n) = -weights.topRows(n).colwise().sum();
  weights(n, n) += 1;
  return weights;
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
  const Eigen::VectorXd plane = barycentric.transpose() * values;
  return affine_cost(space, pairs, plane(space.dimension), plane.data(), 1);
}

}  // namespace pcl::concave
