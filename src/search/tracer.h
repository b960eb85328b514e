#pragma once

#include <string>

#include "estimate/estimator.h"

namespace pcl::concave {

/// Tells the caller's trace, if there is one, what the stages of one pipeline do.
class Tracer {
 public:
  /// Records that the clouds are ready for this estimator.
  Tracer(const Estimator& estimator, const char* variant);

  void record(const char* stage, std::size_t proposed, std::size_t kept, const char* note = "") const;
  /// The same for a stage that leaves these hypotheses.
  void record(const char* stage, std::size_t proposed, const HypothesisSet& hypotheses,
              const char* note = "") const;

  /// The same for one that tried these poses, which do not compete.
  void record(const char* stage, const std::vector<Hypothesis>& tried, std::size_t kept) const;

  int round = 0;

 private:
  TraceRecord blank(const char* stage, std::size_t proposed, std::size_t kept, std::string note) const;

  const Estimator& estimator_;
  const Problem& problem_;
  const char* variant_;
};

}  // namespace pcl::concave
