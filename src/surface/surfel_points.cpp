#include "surface/surfel_points.h"

#include <algorithm>

#include "support/thinning_cursor.h"

namespace pcl::concave {

SurfelPoints::SurfelPoints(const Points& points, const Surface& surface, int most) : surface_(surface) {
  // A point goes under the surfel that a query at the same place is given, so that one always finds it.
  std::vector<int> run_of(points.size()), counts(surface.surfels.size());
  for (std::size_t index = 0; index < points.size(); ++index)
    run_of[index] = std::max(0, surface.grid.nearest(points[index].cast<float>()));
  for (const int run : run_of) ++counts[run];
  std::vector<ThinningCursor> cursors;
  cursors.reserve(counts.size());
  runs_.starts = {0};
  for (const int count : counts) {
    cursors.emplace_back(runs_.starts.back(), std::min(count, most), std::max(count, 1));
    runs_.starts.push_back(static_cast<int>(cursors.back().end_after(count)));
  }
  origin_.resize(runs_.starts.back());
  for (std::size_t index = 0; index < points.size(); ++index)
    origin_[cursors[run_of[index]].next_slot()] = static_cast<int>(index);
  runs_.points.reset(runs_.starts.back() + kMaxLanes);
  for (int slot = 0; slot < runs_.starts.back(); ++slot) runs_.points.set(slot, points[origin_[slot]].data());
}

std::vector<SurfelPoints::Nearest> SurfelPoints::nearest_within(const Points& queries, double reach) const {
  std::vector<RunQuery> searches(queries.size());
  for (std::size_t at = 0; at < queries.size(); ++at) {
    const Eigen::Vector3f place = queries[at].cast<float>();
    searches[at] = {{place.x(), place.y(), place.z()}, surface_.grid.nearest(place)};
  }
  find_nearest_in_runs(runs_, surface_.neighbourhoods, searches);
  const auto squared_reach = static_cast<float>(std::pow(std::min(reach, surface_.reach), 2));
  const PointColumns& points = runs_.points;
  std::vector<Nearest> found(queries.size(), {-1, Eigen::Vector3f::Zero()});
  for (std::size_t at = 0; at < queries.size(); ++at) {
    const auto& [place, slot] = searches[at];
    if (slot < 0) continue;
    const Eigen::Vector3f offset(place[0] - points.x[slot], place[1] - points.y[slot],
                                 place[2] - points.z[slot]);
    if (offset.squaredNorm() < squared_reach) found[at] = {origin_[slot], offset};
  }
  return found;
}

std::shared_ptr<const SurfelPoints> anchors_of(const Scan& scan, const Surface& surface) {
  return surface.derived.get({kMaxLanes}, [&] { return SurfelPoints(scan.points, surface, kMaxLanes); });
}

}  // namespace pcl::concave
