#pragma once

#include "model/motion.h"
#include "propose/proposer.h"

namespace pcl::concave {

/// The poses that join two clouds' centroids and principal axes: right if the overlap is complete.
class AxisProposer final : public Proposer {
 public:
  AxisProposer(const Spread& source, const Spread& target, const Motion& motion)
      : source_(source), target_(target), motion_(motion) {}

  std::vector<Pose> propose(int round, Random& random) override;

 private:
  Spread source_, target_;
  Motion motion_;
};

}  // namespace pcl::concave
