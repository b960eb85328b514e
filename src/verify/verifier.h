#pragma once

#include "decide/hypothesis.h"
#include "verify/information_matrix.h"

namespace pcl::concave {

/// Scores poses. It never moves them.
class Verifier {
 public:
  virtual ~Verifier() = default;

  virtual Hypothesis assess(const Pose& pose) const = 0;

  /// A cheap stand-in for the score of a rough pose, to choose which are worth refining.
  virtual double coarse_score(const Pose& pose) const { return assess(pose).score; }

  /// The motions along which the clouds might slide from a pose, the likeliest first.
  virtual std::vector<Twist> motions(const Pose& /*pose*/) const { return {}; }
};

}  // namespace pcl::concave
