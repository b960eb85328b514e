#pragma once

#include <pcl/concave/export.h>
#include <pcl/concave/options.h>

#include <cstddef>
#include <string>
#include <vector>

namespace pcl::concave {

// What Options::trace is told. It is for people and for tools that measure the search, so the names of
// stages, features and terms may change with the search itself. docs/troubleshooting.md explains them.

/// One of the leading poses.
struct TracedPose {
  struct Feature {
    const char* name;
    double value;
  };
  struct Term {
    const char* name;
    double value, weight;
  };

  Transform transform = kIdentity;
  /// The natural log of the odds that it is right, and what those gain for its being the guess.
  double log_odds = 0, guess_credit = 0;
  /// What was measured of it. Lengths are in the target's units.
  std::vector<Feature> features;
  /// For surfaces and curves, the terms whose weighted sum gives the log odds.
  std::vector<Term> terms;
  /// Which set of weights those have.
  const char* weights = "";
};

/// What one stage of a registration did.
struct TraceRecord {
  const char* stage = "";
  /// How the clouds were taken, such as "as_given" or "mirrored", and seen, such as "surfaces" or "points".
  const char* variant = "";
  const char* estimator = "";
  /// The rounds of proposals that have begun.
  int round = 0;
  /// How long this stage took.
  double seconds = 0;
  /// The poses that went in, and those that came out.
  std::size_t proposed = 0, kept = 0;
  /// The winner, and then the other distinct poses by their odds. Empty for a stage that ranks none.
  std::vector<TracedPose> leaders;
  /// The rule that decided, or what else the stage found.
  std::string note;
};

/// The lines that `--verbose` prints for a record, with its first few leaders.
PCL_CONCAVE_API std::string to_string(const TraceRecord& record);

}  // namespace pcl::concave
