#pragma once

#include "assignment/batch_solver.h"
#include "branch/branch_and_bound.h"
#include "problem/search_sample.h"
#include "search/pipeline.h"

namespace pcl::concave {

/// What a search works with.
struct Task {
  const Problem& problem;
  const Options& options;
  BatchSolver& solver;
  const Control& control;
};

/// What a search finds, in normalised units.
struct Answer {
  /// The points that the branch and bound matched, and how it ended.
  SearchSample sample;
  SearchOutcome outcome;
  /// The pose to report, and what to think of it.
  Hypothesis chosen;
  Judgement judgement;
  FinalFit refined;
};

// docs/method.md describes each.
Answer automatic_search(const Task& task, Seeding seeding);
Answer simplicial_search(const Task& task, Seeding seeding);
Answer certified_search(const Task& task, Seeding seeding);

}  // namespace pcl::concave
