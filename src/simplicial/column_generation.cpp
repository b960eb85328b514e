#include "simplicial/column_generation.h"

#include <cfloat>
#include <utility>

#include "simplicial/moment_space.h"
#include "simplicial/simplex.h"

namespace pcl::concave {
namespace {

/// What the master pays, in cost units, for each unit of weight by which it leaves the simplex. It caps
/// the duals, so the bound stays valid, and it drives the bound of an empty simplex far past any energy.
constexpr double kEscapeCost = 1e4;
/// In cost units. Clp's own tolerances are 1e-7.
constexpr double kConvergence = 1e-6;
/// Convergence takes tens of columns. Stopping early only loosens the bound.
constexpr std::size_t kMaxColumns = 400;

/// One row for each vertex, whose weight may not be negative, and one that makes the mixture sum to 1.
std::vector<double> row_limits(Eigen::Index vertices, double weight_limit) {
  std::vector<double> limits(vertices, weight_limit);
  limits.push_back(1);
  return limits;
}

}  // namespace

ColumnGeneration::ColumnGeneration(const MomentSpace& space, int pairs, Eigen::MatrixXd barycentric,
                                   Eigen::VectorXd vertex_energies, const std::vector<Moments>& known)
    : space_(space),
      pairs_(pairs),
      barycentric_(std::move(barycentric)),
      vertex_energies_(std::move(vertex_energies)),
      cost_unit_(std::max(1.0, std::abs(vertex_energies_.maxCoeff()))),
      master_(row_limits(vertex_energies_.size(), 0), row_limits(vertex_energies_.size(), DBL_MAX)),
      duals_(Eigen::VectorXd::Zero(vertex_energies_.size())) {
  std::vector<double> escape(vertex_energies_.size(), 1);
  escape.push_back(0);
  master_.add_column(kEscapeCost, escape.data());
  add_column(space.origin);
  for (const Moments& matching : known) add_column(matching);
}

CostTerms ColumnGeneration::pricing_problem() const {
  return interpolating_cost(space_, pairs_, barycentric_, vertex_energies_ - duals_);
}

bool ColumnGeneration::add_priced(const Moments& matching) {
  const double priced =
      vertex_weights(matching).dot(vertex_energies_ - duals_) + matching.value[Moments::kTargetSquare];
  if (solved_ && priced / cost_unit_ >= master_.objective() - kConvergence) return false;
  add_column(matching);
  solve_master();
  return solved_ && columns_.size() < kMaxColumns;
}

std::vector<Moments> ColumnGeneration::mixture() const {
  std::vector<Moments> used;
  for (std::size_t column = 1; solved_ && column < columns_.size(); ++column) {
    if (master_.value(static_cast<int>(column) + 1) > 0) used.push_back(columns_[column]);
  }
  return used;
}

Eigen::VectorXd ColumnGeneration::vertex_weights(const Moments& matching) const {
  const Eigen::VectorXd coordinates = coordinates_of(space_, matching);
  Eigen::VectorXd weights = barycentric_.col(space_.dimension);
  for (int axis = 0; axis < space_.dimension; ++axis) weights += coordinates(axis) * barycentric_.col(axis);
  return weights;
}

void ColumnGeneration::add_column(const Moments& matching) {
  const Eigen::VectorXd weights = vertex_weights(matching);
  std::vector<double> entries(weights.data(), weights.data() + weights.size());
  entries.push_back(1);
  const double envelope = weights.dot(vertex_energies_) + matching.value[Moments::kTargetSquare];
  master_.add_column(envelope / cost_unit_, entries.data());
  columns_.push_back(matching);
}

void ColumnGeneration::solve_master() {
  solved_ = master_.solve();
  for (int vertex = 0; solved_ && vertex < duals_.size(); ++vertex) {
    duals_(vertex) = std::max(0.0, master_.dual(vertex)) * cost_unit_;
  }
}

}  // namespace pcl::concave
