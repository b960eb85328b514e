#pragma once

#include <memory>
#include <vector>

#include "decide/hypothesis.h"
#include "problem/dense_pair.h"
#include "problem/point_set_pair.h"
#include "problem/probe_pair.h"
#include "problem/texture_pair.h"
#include "propose/proposer.h"
#include "refine/refiner.h"
#include "verify/verifier.h"

namespace pcl::concave {

/// The proposers, refiner and verifier for one kind of data, and the steps that combine them.
struct Estimator {
  Estimator(const Problem& pair, DataKind data) : problem(pair), kind(data) {}

  /// Refines each pose roughly, and keeps at most `count` distinct ones by their coarse scores.
  std::vector<Pose> shortlist(const std::vector<Pose>& poses, std::size_t count) const;

  /// Measures a pose as it stands.
  Hypothesis verify(const Pose& pose) const;
  /// Moves a pose into the nearest good fit, and verifies that.
  Hypothesis refine(const Pose& pose) const;
  std::vector<Hypothesis> refine_each(const std::vector<Pose>& poses) const;
  /// A wide refinement can glue together the two sides of a thin part, each seen by one scan, and so end a
  /// little beside the true pose. Narrow ones from all around these poses find it again.
  std::vector<Hypothesis> perturb(const std::vector<Pose>& poses, Random& random) const;
  /// The poses `distance` to either side, which fit as well if the clouds can slide along each other.
  std::vector<Hypothesis> slide(const Pose& pose, double distance) const;
  /// Rough or rolling surfaces stop a refinement a few voxels short of the truth. This steps along the
  /// weakest motions and refines again, for as long as the odds rise.
  Hypothesis climb(Hypothesis hypothesis) const;

  /// Whether the poses differ by a symmetry of either cloud, which may be a reflection.
  bool are_twins(const Pose& first, const Pose& second) const;

  const Problem& problem;
  DataKind kind;

  /// The clouds as the other parts see them: one kind at most.
  std::unique_ptr<const SurfacePair> surfaces;
  std::unique_ptr<const PointSetPair> point_sets;
  std::unique_ptr<const ProbePair> probes;

  /// Beside the surfaces, once their appearance is consulted.
  std::unique_ptr<const TexturePair> textures;

  /// Poses from the first compete for a place on the shortlist. The second give so few that all get one.
  std::vector<std::unique_ptr<Proposer>> competing, admitted;
  std::unique_ptr<const Refiner> refiner;
  std::unique_ptr<const Verifier> verifier;

  struct Round {
    /// The length of the shortlist, and how many of the best on it are also perturbed.
    std::size_t finalists = 0, perturbed = 0;
  };
  std::vector<Round> rounds;
  /// Two poses are one start if they place this source within `resolution` of each other.
  Spread source;
  double resolution = 0;
};

}  // namespace pcl::concave
