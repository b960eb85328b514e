#pragma once

#include <vector>

#include "support/geometry.h"
#include "support/random.h"

namespace pcl::concave {

/// A source of poses that are worth trying. To add one, list it in its estimator's constructor.
class Proposer {
 public:
  virtual ~Proposer() = default;

  /// Rounds are asked for in order, from 0. Later ones try harder, or have nothing more to give.
  virtual std::vector<Pose> propose(int round, Random& random) = 0;

  /// Whether its budget kept it from trying all that its rounds called for.
  virtual bool was_cut_short() const { return false; }
};

}  // namespace pcl::concave
