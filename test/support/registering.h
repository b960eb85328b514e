#pragma once

#include <gtest/gtest.h>

#include <stdexcept>
#include <string>

#include "generator.h"

namespace pcl::concave::test {

using generator::Pair;

inline Result run(const Pair& pair, const Options& options = {}) {
  return register_clouds(generator::view(pair.source), generator::view(pair.target), options);
}

inline Options with_model(Model model) {
  Options options;
  options.model = model;
  return options;
}

/// `tolerance` is in the target's radii.
inline testing::AssertionResult aligns(const Pair& pair, const Result& result, double tolerance = 0.01) {
  const double error = pair.error(result.transform);
  if (result.converged && result.verdict == Verdict::Aligned && error < tolerance)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << to_string(result.verdict) << " (" << result.reason << "), error "
                                     << error;
}

template <class Error = std::invalid_argument, class Action>
testing::AssertionResult is_refused(const Action& action, const std::string& cause) {
  try {
    action();
  } catch (const Error& error) {
    if (std::string(error.what()).find(cause) != std::string::npos) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "the message \"" << error.what() << "\" lacks \"" << cause << '"';
  }
  return testing::AssertionFailure() << "accepted; expected \"" << cause << '"';
}

}  // namespace pcl::concave::test
