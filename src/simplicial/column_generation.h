#pragma once

#include <Eigen/Core>

#include <vector>

#include "assignment/orthants.h"
#include "simplicial/linear_program.h"

namespace pcl::concave {

/// The paper's original bound for one simplex: the least envelope over the fractional matchings inside it.
///
/// The full linear program has a variable for every pair. Here a small master program mixes whole
/// matchings so that the mixture lies in the simplex. Its duals lower the envelope at each vertex, and the
/// assignment problem for the lowered envelope gives both a valid bound and the next matching to mix in.
class ColumnGeneration {
 public:
  /// `known` holds matchings to start from, such as those that the parent simplex mixed.
  ColumnGeneration(const MomentSpace& space, int pairs, Eigen::MatrixXd barycentric,
                   Eigen::VectorXd vertex_energies, const std::vector<Moments>& known);

  /// The next assignment problem. Its optimum is a lower bound for the simplex.
  CostTerms pricing_problem() const;

  /// Takes that problem's answer. False once no matching can lower the master's optimum.
  bool add_priced(const Moments& matching);

  /// The matchings in the master's last mixture.
  std::vector<Moments> mixture() const;

 private:
  Eigen::VectorXd vertex_weights(const Moments& matching) const;
  void add_column(const Moments& matching);
  void solve_master();

  const MomentSpace& space_;
  int pairs_;
  Eigen::MatrixXd barycentric_;
  Eigen::VectorXd vertex_energies_;
  /// The master's costs are divided by this, which keeps them near one.
  double cost_unit_;
  LinearProgram master_;
  std::vector<Moments> columns_;
  Eigen::VectorXd duals_;
  bool solved_ = false;
};

}  // namespace pcl::concave
