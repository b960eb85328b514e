#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "judge/candidate.h"
#include "model/motion.h"
#include "prepare/cloud_pair.h"
#include "prepare/surface_pair.h"
#include "propose/axis_proposer.h"
#include "refine/convergence.h"
#include "support/control.h"
#include "support/distinct_poses.h"

namespace pcl::concave {

/// One way to see a pair of clouds, as surfaces or as sets of points. It proposes poses, scores them and
/// refines the winner.
class Matcher {
 public:
  virtual ~Matcher() = default;

  /// Later rounds try harder. They run only while the verdict is in doubt.
  virtual int rounds() const = 0;
  virtual std::vector<Candidate> propose(int round) = 0;

  /// Scores a pose as it stands.
  virtual Candidate assess(const Pose& pose) const = 0;
  /// Settles a pose into the nearest good fit, then scores it.
  virtual Candidate polish(const Pose& pose) const = 0;
  /// Poses at least `distance` away that fit as well if the clouds can slide along each other.
  virtual std::vector<Candidate> slides(const Pose& pose, double distance) const = 0;

  virtual Refined refine(const Pose& pose, const RefinementOptions& options) const = 0;
};

struct MatcherInput : CloudPair {
  std::uint64_t seed;
};

/// Presents a matcher that was given the clouds the other way round.
std::unique_ptr<Matcher> make_reversed_matcher(std::unique_ptr<Matcher> matcher, const Motion& motion);

}  // namespace pcl::concave
