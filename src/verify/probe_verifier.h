#pragma once

#include "problem/probe_pair.h"
#include "verify/verifier.h"

namespace pcl::concave {

/// How much nearer a few points lie to a dense surface than the best of many wrong poses would lay them.
class ProbeVerifier final : public Verifier {
 public:
  explicit ProbeVerifier(const ProbePair& pair) : pair_(pair) {}

  Features measure(const Pose& pose) const override;

 private:
  const ProbePair& pair_;
};

/// Whether a symmetry of the target takes one pose to the other.
bool are_twins(const ProbePair& pair, const Pose& first, const Pose& second);

}  // namespace pcl::concave
