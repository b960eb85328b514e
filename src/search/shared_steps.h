#pragma once

#include "search/searches.h"

namespace pcl::concave {

/// The paper's problem, posed on samples of the clouds.
struct SampledProblem {
  /// `seed` gives the scale to sample at, and the overlap if the caller gave none.
  SampledProblem(const Task& task, const Hypothesis& seed);

  SearchSample sample;
  PointSets sets;
  Energy energy;
};

/// Judges a pose that the energy chose. It shares the winner's standing only if it fits as it is.
Judgement judge_optimum(const HypothesisSet& standings, const Hypothesis& optimum);

/// Answers with the pose of least energy. That of a sample is refined on the caller's own points first.
Answer answer_with_optimum(const Task& task, Seeding seeding, const SearchSample& sample,
                           const SearchOutcome& outcome);

}  // namespace pcl::concave
