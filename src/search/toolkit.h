#pragma once

#include <memory>
#include <vector>

#include "decide/hypothesis.h"
#include "problem/point_set_pair.h"
#include "problem/probe_pair.h"
#include "problem/surface_pair.h"
#include "propose/proposer.h"
#include "refine/refiner.h"
#include "verify/verifier.h"

namespace pcl::concave {

/// The parts that suit one way of seeing two clouds, such as surfaces or sets of points.
struct Toolkit {
  Hypothesis assess(const Pose& pose) const {
    const Features features = evidence->measure(pose);
    return {pose, features, log_odds_of(features)};
  }

  struct Round {
    /// How many of the screened poses are refined fully.
    std::size_t finalists = 0;
    /// How many of the best of those are also perturbed.
    std::size_t perturbed = 0;
  };

  /// The prepared clouds that the other parts refer to: one kind at most.
  std::unique_ptr<SurfacePair> surfaces;
  std::unique_ptr<PointSetPair> point_sets;
  std::unique_ptr<ProbePair> sparse;
  /// Poses from these are refined roughly, and compete for the places of finalists.
  std::vector<std::unique_ptr<Proposer>> screened;
  /// These give so few poses that all are refined fully.
  std::vector<std::unique_ptr<Proposer>> unscreened;
  std::unique_ptr<Refiner> refiner;
  std::unique_ptr<Verifier> evidence;

  std::vector<Round> rounds;
  /// Two poses are one seed if they place this source within `resolution` of each other.
  Spread source;
  double resolution = 0;
};

}  // namespace pcl::concave
