#include "neighbours/kd_tree.h"

#include <nanoflann.hpp>

namespace pcl::concave {
namespace {

constexpr std::size_t kLeafSize = 16;

// Result sets for nanoflann, which chose the names of their members.

struct NearestWithin {
  using DistanceType = double;
  using IndexType = std::uint32_t;

  /// Some versions also offer points that are no nearer than worstDist().
  bool addPoint(double squared, std::uint32_t offered) {
    if (squared < to_beat) to_beat = squared, index = static_cast<int>(offered);
    return true;
  }
  double worstDist() const { return to_beat; }
  bool full() const { return index >= 0; }
  void sort() {}

  double to_beat;
  int index = -1;
};

struct NearestFew {
  using DistanceType = double;
  using IndexType = std::uint32_t;

  bool addPoint(double squared, std::uint32_t offered) {
    if (!(squared < to_beat)) return true;
    int at = std::min(count, most - 1);
    for (count = at + 1; at > 0 && squares[at - 1] > squared; --at)
      squares[at] = squares[at - 1], indices[at] = indices[at - 1];
    squares[at] = squared, indices[at] = offered;
    if (full()) to_beat = squares[most - 1];
    return true;
  }
  double worstDist() const { return to_beat; }
  bool full() const { return count == most; }
  void sort() {}

  std::uint32_t* indices;
  double* squares;
  int most;
  double to_beat;
  int count = 0;
};

/// Passes one side's points on under the caller's indices.
template <class Results>
struct Renumbered {
  using DistanceType = double;
  using IndexType = std::uint32_t;

  bool addPoint(double squared, std::uint32_t offered) { return results.addPoint(squared, origin[offered]); }
  double worstDist() const { return results.worstDist(); }
  bool full() const { return results.full(); }
  void sort() {}

  Results& results;
  const std::uint32_t* origin;
};

}  // namespace

class KdTree::Side {
 public:
  /// Some of the points, as a data set for nanoflann.
  struct ChosenPoints {
    std::size_t kdtree_get_point_count() const { return points.size(); }
    double kdtree_get_pt(std::size_t index, std::size_t axis) const { return points[index].data()[axis]; }
    template <class Box>
    bool kdtree_get_bbox(Box& /*box*/) const {
      return false;
    }

    Points points;
    std::vector<std::uint32_t> origin;
  };

  explicit Side(ChosenPoints chosen) : chosen_(std::move(chosen)), tree_(3, chosen_, {kLeafSize}) {}

  template <class Results>
  void search(const Point& query, Results& results) const {
    Renumbered<Results> renumbered{results, chosen_.origin.data()};
    tree_.findNeighbors(renumbered, query.data(), {});
  }

 private:
  ChosenPoints chosen_;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, ChosenPoints>, ChosenPoints, 3>
      tree_;
};

KdTree::KdTree(const Points& points) {
  build(points, 0);
}

KdTree::KdTree(const Points& points, const Control& control) {
  const Spread spread(points);
  spread.covariance.diagonal().maxCoeff(&axis_);
  cut_ = spread.centroid(axis_);
  control.for_each(2, [&](std::size_t side) { build(points, static_cast<int>(side)); });
}

KdTree::~KdTree() = default;

void KdTree::build(const Points& points, int side) {
  Side::ChosenPoints chosen;
  chosen.points.reserve(points.size());
  chosen.origin.reserve(points.size());
  for (std::uint32_t index = 0; index < points.size(); ++index) {
    if (side_of(points[index]) != side) continue;
    chosen.points.push_back(points[index]);
    chosen.origin.push_back(index);
  }
  if (!chosen.points.empty()) sides_[side] = std::make_unique<Side>(std::move(chosen));
}

template <class Results>
void KdTree::search(const Point& query, Results& results) const {
  const int own = side_of(query);
  const double gap = query(axis_) - cut_;
  if (sides_[own]) sides_[own]->search(query, results);
  if (sides_[1 - own] && gap * gap < results.worstDist()) sides_[1 - own]->search(query, results);
}

int KdTree::nearest(const Point& query, int count, std::uint32_t* indices, double* squared_distances,
                    double squared_reach) const {
  NearestFew nearest{indices, squared_distances, count, squared_reach};
  search(query, nearest);
  return nearest.count;
}

int KdTree::nearest_within(const Point& query, double reach) const {
  NearestWithin nearest{reach * reach};
  search(query, nearest);
  return nearest.index;
}

}  // namespace pcl::concave
