#pragma once

#include <climits>
#include <functional>

#include "decide/hypothesis_set.h"
#include "problem/problem.h"
#include "search/estimator.h"
#include "search/ruled_out.h"

namespace pcl::concave {

struct Seeding {
  /// Scores the poses again with what the scanners saw through, which an easy pair does without.
  void look_around();
  /// Lets the clouds' details decide among the leading poses, where the scores cannot.
  void look_closely();
  bool is_usable() const { return has_match(standings); }

  Strategy strategy;
  HypothesisSet standings;
  /// The cells that exhaustive searches have bounded, and what the last has shown if it finished.
  std::size_t nodes = 0;
  std::optional<RuledOut> ruled_out = std::nullopt;
  /// A budget ended the search for poses before one stood out.
  bool cut_short = false;
};

struct Patience {
  int most_rounds = INT_MAX;
  /// Asked after each round that leaves no pose standing out.
  std::function<bool(const HypothesisSet&)> is_in_vain = [](const HypothesisSet&) { return false; };

  bool is_short() const { return most_rounds < INT_MAX; }
};

/// Chooses how to see the clouds, and collects poses until one stands out or the rounds are used up.
Seeding find_seeds(const Problem& problem, const Options& options, const Control& control,
                   const Patience& patience = {});

}  // namespace pcl::concave
