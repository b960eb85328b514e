#pragma once

#include "assignment/batch_solver.h"
#include "branch/branch_and_bound.h"
#include "decide/decision.h"
#include "problem/search_sample.h"

namespace pcl::concave {

/// The paper's problem: the one-to-one matching of least energy between samples of the two clouds.
class MatchingSearch {
 public:
  /// Runs the branch and bound that `options.search` names. `spent_nodes` count against the caller's limit.
  MatchingSearch(const Problem& problem, const HypothesisSet& hypotheses, Options options,
                 std::size_t spent_nodes, BatchSolver& solver);

  /// Of the best matching, as a pose of the given problem.
  Pose pose() const { return across(outcome.best.pose); }
  /// Whether that may be one that the hypotheses lack.
  bool has_new_pose() const { return options_.search != Search::Auto || outcome.best.energy < start_.energy; }
  /// Whether the answer is that pose, rather than the likeliest hypothesis.
  bool decides(const HypothesisSet& hypotheses) const;
  /// Takes the best matching under another pose instead.
  void match_under(const Pose& pose);

  /// With a scale, the energy depends on which cloud moves. This is then in the caller's order.
  const Problem posed;
  const SearchSample sample;
  SearchOutcome outcome;

 private:
  Pose across(const Pose& pose) const { return reversed_ ? inverted(pose) : pose; }
  bool samples_level_scans() const;
  void search_briefly(const HypothesisSet& hypotheses, std::size_t spent_nodes, BatchSolver& solver);
  void search_to_the_end(const HypothesisSet& hypotheses, BatchSolver& solver);
  void search_as_in_the_paper(BatchSolver& solver);

  bool reversed_;
  Options options_;
  PointSets sets_;
  Energy energy_;
  Incumbent start_;
  SearchLimits limits_;
};

}  // namespace pcl::concave
