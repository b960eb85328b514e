#pragma once

#include <vector>

#include "neighbours/neighbourhoods.h"

namespace pcl::concave {

/// Points in short runs, each of which lies close together.
struct PointRuns {
  static constexpr int kLongest = 256;

  /// Run r has those from starts[r] to starts[r + 1]. A whole vector of padding follows the last.
  PointColumns points;
  std::vector<int> starts;
};

struct RunQuery {
  float place[3];
  /// The run to search around, or -1. It is replaced by the position of the nearest point.
  int index;
};

/// Searches the runs of a neighbourhood for each query. Reading them whole takes less time than the wrong
/// guesses of a branch that would skip some.
void find_nearest_in_runs(const PointRuns& runs, const std::vector<Neighbourhood>& neighbourhoods,
                          std::vector<RunQuery>& queries);

}  // namespace pcl::concave
