#pragma once

#include "decide/log_odds.h"
#include "verify/information_matrix.h"

namespace pcl::concave {

/// Measures poses. It never moves them, and never says whether they are right.
class Verifier {
 public:
  virtual ~Verifier() = default;

  virtual Features measure(const Pose& pose) const = 0;

  /// A cheap number that only ranks rough poses, to choose which are worth refining.
  virtual double coarse_score(const Pose& pose) const { return log_odds_of(measure(pose)); }

  /// The motions along which the clouds might slide from a pose, the likeliest first.
  virtual std::vector<Twist> motions(const Pose& /*pose*/) const { return {}; }
};

}  // namespace pcl::concave
