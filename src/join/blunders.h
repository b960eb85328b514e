#pragma once

#include "join/network.h"

namespace pcl::concave {

/// Adjusts a network without the observations that the others contradict. Each is tested by leaving it out,
/// with the deviations estimated anew. About one network in a hundred loses a right one, and more if its
/// links are far worse than they say.
Network::Solution solve_without_blunders(const Network& network);

/// The other points whose observations, left out in place of this blunder, would do about as well.
std::vector<std::size_t> points_as_suspect(std::size_t blunder, const Network& network,
                                           Network::Solution solution);

/// Those on which the covariances of a solution rest.
double degrees_of_freedom(const Network::Solution& solution);

}  // namespace pcl::concave
