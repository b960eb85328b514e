#pragma once

#include <string>

#include "decide/hypothesis_set.h"
#include "problem/problem.h"

namespace pcl::concave {

/// Tells the caller's trace, if there is one, what the stages of one pipeline do.
class Tracer {
 public:
  Tracer(const Problem& problem, const char* variant, DataKind kind)
      : problem_(problem), variant_(variant), kind_(kind) {}

  /// That the clouds are ready for this estimator, which sees them at that `resolution` if it is not zero.
  void record_preparation(double resolution) const;
  void record(const char* stage, std::size_t proposed, std::size_t kept, const char* note = "") const;
  /// The same for a stage that leaves these hypotheses.
  void record(const char* stage, std::size_t proposed, const HypothesisSet& hypotheses,
              const char* note = "") const;

  int round = 0;

 private:
  TraceRecord blank(const char* stage, std::size_t proposed, std::size_t kept, std::string note) const;

  const Problem& problem_;
  const char* variant_;
  DataKind kind_;
};

}  // namespace pcl::concave
