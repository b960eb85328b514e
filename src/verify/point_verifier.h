#pragma once

#include "problem/point_set_pair.h"
#include "verify/verifier.h"

namespace pcl::concave {

/// Measures how much more exactly points land on their partners than chance would have it.
class PointVerifier final : public Verifier {
 public:
  explicit PointVerifier(const PointSetPair& sets) : sets_(sets) {}

  Features measure(const Pose& pose) const override;
  double coarse_score(const Pose& pose) const override {
    return sets_.pair_quickly(pose, sets_.samples).log_ratio;
  }

 private:
  const PointSetPair& sets_;
};

}  // namespace pcl::concave
