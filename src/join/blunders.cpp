#include "join/blunders.h"

#include <algorithm>
#include <optional>
#include <set>

#include "join/significance.h"

namespace pcl::concave {
namespace {

using Solution = Network::Solution;

/// The points that are observed more than once.
std::size_t count_checked_points(const Network& network) {
  std::set<std::size_t> seen, checked;
  for (const Observation& each : network.observations()) {
    if (!each.is_check && !seen.insert(each.point).second) checked.insert(each.point);
  }
  return checked.size();
}

std::optional<std::size_t> most_suspect(const Network& network, const Solution& solution) {
  // A control point and its only mark are equally suspect.
  constexpr double kControlFirst = 1.001;
  std::optional<std::size_t> worst;
  double largest = 0;
  for (std::size_t at = 0; at < solution.used.size(); ++at) {
    const double squared = solution.residuals[at].squared * (network.is_control(at) ? kControlFirst : 1);
    if (solution.used[at] && squared > largest) largest = squared, worst = at;
  }
  return worst;
}

}  // namespace

double degrees_of_freedom(const Solution& solution) {
  // The priors count as one.
  return solution.redundancy + 1;
}

Solution solve_without_blunders(const Network& network) {
  constexpr double kFalseAlarms = 0.01;
  // Blunders of one size hide each other, so the search goes on past so many right points (Rosner, 1983).
  constexpr int kLookAhead = 3;
  const std::size_t points = count_checked_points(network);
  const auto is_blunder = [&](std::size_t at, const Solution& without) {
    const double chance =
        chance_of_residual(without.residuals[at].squared, network.dimension(), degrees_of_freedom(without));
    return chance * static_cast<double>(points) < kFalseAlarms;
  };

  Solution solution = network.start();
  network.estimate(solution);
  Solution trial = solution;
  int passed = 0;
  for (std::size_t left_out = 0; passed < kLookAhead && left_out < std::max<std::size_t>(1, points / 3);
       ++left_out) {
    const std::optional<std::size_t> worst = most_suspect(network, trial);
    if (!worst) break;
    trial.used[*worst] = false;
    network.estimate(trial);
    ++passed;
    if (is_blunder(*worst, trial)) solution = trial, passed = 0;
  }

  // A blunder can make a right point look the worst.
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    for (std::size_t at = 0; at < solution.used.size(); ++at) {
      if (!solution.used[at] && !network.observations()[at].is_check && !is_blunder(at, solution))
        solution.used[at] = has_grown = true;
    }
    if (has_grown) network.estimate(solution);
  }
  return solution;
}

std::vector<std::size_t> points_as_suspect(std::size_t blunder, const Network& network, Solution solution) {
  // Twice the log of odds of twenty to one.
  constexpr double kLeastLead = 6;
  // One that was never used is too far off for a linear test, and the others agreed without it.
  if (!network.start().used[blunder]) return {};
  solution.used[blunder] = true;
  network.solve(solution);
  std::set<std::size_t> points;
  for (std::size_t at = 0; at < solution.used.size(); ++at) {
    if (solution.used[at] &&
        solution.residuals[at].squared + kLeastLead > solution.residuals[blunder].squared)
      points.insert(network.observations()[at].point);
  }
  points.erase(network.observations()[blunder].point);
  return {points.begin(), points.end()};
}

}  // namespace pcl::concave
