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
Seeding find_seeds(const Problem& problem, const Options& options, const Control& control);

/// The same with no pose but the guess.
Seeding try_guess(const Problem& problem, const Options& options, const Control& control);

}  // namespace pcl::concave
