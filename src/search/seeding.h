#pragma once

#include <memory>

#include "judge/standings.h"
#include "prepare/problem.h"
#include "seed/matcher.h"

namespace pcl::concave {

struct Seeding {
  std::unique_ptr<Matcher> matcher;
  Standings standings;
};

/// Chooses how to see the clouds, and collects poses until one stands out or the rounds are used up.
/// Without `propose`, only the guess is tried.
Seeding find_seeds(const Problem& problem, const Options& options, bool propose, const Control& control);

}  // namespace pcl::concave
