#pragma once

#include "join/evidence.h"
#include "join/pair_runner.h"

namespace pcl::concave {

/// Registers the surroundings of one scan in its group to those of another in its own, each as one cloud.
/// They may overlap well where no two of their scans do.
std::vector<Proposal> search_in_model(std::size_t source, std::size_t target, const Assembly& assembly,
                                      const PairRunner& runner);

/// The sources and targets of at most `count` of a group's likeliest proposals, which lead to different parts
/// of larger groups.
std::vector<std::pair<std::size_t, std::size_t>> anchors_for(const std::vector<Proposal>& proposals,
                                                             const Assembly& assembly, std::size_t count);

}  // namespace pcl::concave
