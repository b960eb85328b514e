#pragma once

#include "join/assembly.h"
#include "join/pair_runner.h"

namespace pcl::concave {

/// The ratio of two usual units of length, if a scan fits the largest group once it is multiplied by that.
std::optional<double> missing_unit_factor(std::size_t scan, const Assembly& assembly, std::size_t largest,
                                          const PairRunner& runner);

}  // namespace pcl::concave
