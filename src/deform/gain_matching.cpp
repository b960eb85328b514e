#include "deform/gain_matching.h"

#include <algorithm>

namespace pcl::concave {
namespace {

/// The rows and columns that compete. A pair with a gain that shares neither needs no solver.
struct Contest {
  Contest(const PairOdds& pairs, Matching& matching) : places(pairs.columns, -1) {
    std::vector<int> claims(pairs.columns);
    for (std::size_t at = 0; at < pairs.odds.size(); ++at)
      claims[pairs.column_of[at]] += pairs.odds[at] > 1 ? 1 : 0;
    matching.assign(pairs.rows(), -1);
    for (int row = 0; row < pairs.rows(); ++row) {
      std::vector<int> wanted;
      for (int at = pairs.starts[row]; at < pairs.starts[row + 1]; ++at) {
        if (pairs.odds[at] > 1) wanted.push_back(pairs.column_of[at]);
      }
      if (wanted.size() == 1 && claims[wanted[0]] == 1) matching[row] = wanted[0];
      if (wanted.empty() || matching[row] >= 0) continue;
      rows.push_back(row);
      for (const int column : wanted) {
        if (places[column] < 0) places[column] = static_cast<int>(columns.size()), columns.push_back(column);
      }
    }
  }

  std::vector<int> rows, columns;
  /// Of each column among those, or -1.
  std::vector<int> places;
};

}  // namespace

std::vector<float> pair_probabilities(const PairOdds& pairs) {
  constexpr int kRounds = 4;
  // What each entry's row offers its column, and the sum of those offers to each column.
  std::vector<double> offers(pairs.odds.size()), totals(pairs.columns), next(pairs.columns);
  std::vector<float> probabilities(pairs.odds.size());
  std::vector<double> weights(pairs.columns);
  for (int round = 0; round <= kRounds; ++round) {
    for (int row = 0; row < pairs.rows(); ++row) {
      const int first = pairs.starts[row], last = pairs.starts[row + 1];
      double sum = 1;
      for (int at = first; at < last; ++at)
        sum += weights[at - first] =
            pairs.odds[at] / (1 + std::abs(totals[pairs.column_of[at]] - offers[at]));
      for (int at = first; at < last; ++at) {
        if (round == kRounds) {
          probabilities[at] = static_cast<float>(weights[at - first] / sum);
        } else {
          next[pairs.column_of[at]] += offers[at] = pairs.odds[at] / (sum - weights[at - first]);
        }
      }
    }
    totals.swap(next);
    std::fill(next.begin(), next.end(), 0);
  }
  return probabilities;
}

std::vector<Matching> likeliest_matchings(const std::vector<PairOdds>& problems, BatchSolver& solver) {
  std::vector<Matching> matchings(problems.size());
  std::vector<Contest> contests;
  std::size_t rows = 0, columns = 0;
  for (std::size_t at = 0; at < problems.size(); ++at) {
    const Contest& contest = contests.emplace_back(problems[at], matchings[at]);
    rows = std::max(rows, contest.rows.size()), columns = std::max(columns, contest.columns.size());
  }
  if (rows == 0) return matchings;

  // A cost of zero stands for no pair, so all can have one shape and one number of pairs.
  std::vector<float> costs(problems.size() * rows * columns);
  const auto cost_of = [&](std::size_t problem, std::size_t row, int column) -> float& {
    return costs[(problem * rows + row) * columns + column];
  };
  for (std::size_t at = 0; at < problems.size(); ++at) {
    const PairOdds& pairs = problems[at];
    for (std::size_t row = 0; row < contests[at].rows.size(); ++row) {
      for (int entry = pairs.starts[contests[at].rows[row]]; entry < pairs.starts[contests[at].rows[row] + 1];
           ++entry) {
        if (pairs.odds[entry] > 1)
          cost_of(at, row, contests[at].places[pairs.column_of[entry]]) = -std::log(pairs.odds[entry]);
      }
    }
  }
  const std::vector<Matching> solved =
      solver.solve_dense({costs.data(), problems.size(), static_cast<int>(rows), static_cast<int>(columns),
                          static_cast<int>(std::min(rows, columns))});
  for (std::size_t at = 0; at < problems.size(); ++at) {
    // One that was interrupted has no rows.
    for (std::size_t row = 0; row < std::min(contests[at].rows.size(), solved[at].size()); ++row) {
      const int column = solved[at][row];
      if (column >= 0 && cost_of(at, row, column) < 0)
        matchings[at][contests[at].rows[row]] = contests[at].columns[column];
    }
  }
  return matchings;
}

}  // namespace pcl::concave
