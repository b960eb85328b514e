#include "neighbours/kd_tree.h"

#include <nanoflann.hpp>

namespace pcl::concave {
namespace {

constexpr std::size_t kLeafSize = 16;

}  // namespace

struct KdTree::Index {
  struct Dataset {
    std::size_t kdtree_get_point_count() const { return size; }
    double kdtree_get_pt(std::size_t index, std::size_t axis) const { return points[index].data()[axis]; }
    template <class Box>
    bool kdtree_get_bbox(Box& /*box*/) const {
      return false;
    }

    const Point* points;
    std::size_t size;
  };

  explicit Index(const Points& points)
      : dataset{points.data(), points.size()}, tree(3, dataset, {kLeafSize}) {}

  Dataset dataset;
  nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Dataset>, Dataset, 3> tree;
};

KdTree::KdTree(const Points& points) : index_(std::make_unique<Index>(points)) {}

KdTree::~KdTree() = default;

int KdTree::nearest(const Point& query, int count, std::uint32_t* indices, double* squared_distances) const {
  return static_cast<int>(index_->tree.knnSearch(query.data(), count, indices, squared_distances));
}

int KdTree::nearest_within(const Point& query, double reach) const {
  std::uint32_t index = 0;
  double squared_distance = 0;
  nanoflann::KNNResultSet<double, std::uint32_t> found(1);
  found.init(&index, &squared_distance);
  squared_distance = reach * reach;  // The search treats this slot as the distance to beat.
  index_->tree.findNeighbors(found, query.data(), {});
  return found.size() > 0 ? static_cast<int>(index) : -1;
}

}  // namespace pcl::concave
