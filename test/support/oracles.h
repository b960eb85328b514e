#pragma once

// Slow, plain answers that share no code with the library.

#include <functional>
#include <vector>

#include "energy/energy.h"
#include "generator.h"

namespace pcl::concave::test {

/// Calls `visit` with every way to give `pairs` of the rows a column each; other rows have -1.
void for_each_matching(int rows, int columns, int pairs,
                       const std::function<void(const std::vector<int>&)>& visit);

double cheapest_by_brute_force(int rows, int columns, int pairs, const std::function<double(int, int)>& cost);

/// The cost of a matching. Fails the test unless it is one to one with this many pairs.
double checked_cost(const std::vector<int>& matching, int columns, int pairs,
                    const std::function<double(int, int)>& cost);

/// The least sum of squared distances over scaled rotations, by Eigen's Umeyama fit or a direct angle.
double direct_energy(const Points& source, const Points& target, const std::vector<int>& matching,
                     const Motion& motion);

/// The same for approach one, as one stacked least-squares problem in theta and the translation.
double direct_regularised_energy(const Points& source, const Points& target, const std::vector<int>& matching,
                                 const Motion& motion, const Regulariser& regulariser);

double least_energy_by_brute_force(const Points& source, const Points& target, int pairs,
                                   const Motion& motion);

/// A matrix with few distinct values, so that it is full of ties, or with many.
std::vector<float> random_costs(int rows, int columns, bool ties, Random& random);

/// Every model that is a scaled rotation, in each dimension that it has.
std::vector<Motion> rotation_motions();
/// The models of the paper's approach one.
std::vector<Motion> regularised_motions();

}  // namespace pcl::concave::test
