#pragma once

#include "judge/standings.h"
#include "prepare/problem.h"
#include "search/strategy.h"

namespace pcl::concave {

struct Seeding {
  Strategy strategy;
  Standings standings;
};

/// Chooses how to see the clouds, and collects poses until one stands out or the rounds are used up.
Seeding find_seeds(const Problem& problem, const Options& options, const Control& control);

/// The same with no pose but the guess.
Seeding try_guess(const Problem& problem, const Options& options, const Control& control);

}  // namespace pcl::concave
