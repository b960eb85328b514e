#include "neighbours/split_tree.h"

namespace pcl::concave {

SplitTree::SplitTree(const Points& points, const Control& control) {
  const Spread spread(points);
  spread.covariance.diagonal().maxCoeff(&axis_);
  cut_ = spread.centroid(axis_);
  control.for_each(2, [&](std::size_t side) {
    halves_[side].reserve(points.size());
    for (const Point& point : points) {
      if ((point(axis_) < cut_) == (side == 0)) halves_[side].push_back(point);
    }
    if (!halves_[side].empty()) trees_[side].emplace(halves_[side]);
  });
}

const Point* SplitTree::nearest_within(const Point& query, double reach) const {
  const Point* nearest = nullptr;
  const int own = query(axis_) < cut_ ? 0 : 1;
  for (const int side : {own, 1 - own}) {
    if (!trees_[side] || (side != own && std::abs(query(axis_) - cut_) >= reach)) continue;
    const int index = trees_[side]->nearest_within(query, reach);
    if (index < 0) continue;
    nearest = &halves_[side][index];
    reach = (*nearest - query).norm();
  }
  return nearest;
}

}  // namespace pcl::concave
