#pragma once

#include "support/geometry.h"

namespace pcl::concave {

/// Where a named point lies in one frame. A control point is a mark in the frame of the grid.
struct Observation {
  std::size_t frame, point;
  Point place;
  /// In that frame's units. It is zero if the caller gave none.
  double deviation = 0;
  bool is_check = false;
};

/// How far named points may be off.
struct Leeway {
  /// The deviation to expect of a point that was picked in a scan, until the residuals say otherwise.
  double usual;
  /// No picking and no drift explains more than this.
  double most;
};

/// The place that is nearest to all others, or the first of equals. A blunder does not move it.
inline Point medoid_of(const Points& places) {
  std::pair<double, std::size_t> best(HUGE_VAL, 0);
  for (std::size_t at = 0; at < places.size(); ++at) {
    double sum = 0;
    for (const Point& other : places) sum += (other - places[at]).norm();
    best = std::min(best, {sum, at});
  }
  return places[best.second];
}

}  // namespace pcl::concave
