#pragma once

#include "problem/probe_pair.h"
#include "verify/verifier.h"

namespace pcl::concave {

/// How much nearer a few points lie to a dense surface than the best of many wrong poses would lay them.
class SparseEvidence final : public Evidence {
 public:
  explicit SparseEvidence(const SparsePair& pair) : pair_(pair) {}

  Candidate assess(const Pose& pose) const override;

 private:
  const SparsePair& pair_;
};

/// Whether a symmetry of the target takes one pose to the other.
bool are_twins(const SparsePair& pair, const Pose& first, const Pose& second);

}  // namespace pcl::concave
