#include "surface/point_set.h"

#include <algorithm>

namespace pcl::concave {
namespace {

/// The share of their ball that a point's neighbours fill: one in a scatter, and little along a line.
double fullness(const Points& points, std::size_t centre, const std::vector<PointSet::Neighbour>& around,
                int dimension) {
  // Nine random points are seldom thinner than the first. The second keeps exact lines some room.
  constexpr double kScatter = 0.4, kThinnest = 0.03;
  Points near = {points[centre]};
  for (const PointSet::Neighbour& other : around) near.push_back(points[other.index]);
  const Point variances = PrincipalAxes(Spread(near).covariance).variances;
  const double thickness = std::sqrt(variances(dimension - 1) / variances(0));
  return thickness < kScatter ? std::max(thickness / kScatter, kThinnest) : 1;
}

}  // namespace

PointSet::PointSet(const Points& cloud, int dimension, const Control& control)
    : points(cloud), tree(cloud), spacing(cloud.size()), log_room(cloud.size()) {
  // Enough to smooth over chance, and few enough to tell a dense cluster from the rest.
  constexpr int kDensityNeighbours = 8;
  const double unit_ball = dimension == 2 ? M_PI : 4 * M_PI / 3;
  // A handful of points are all at the rim of their set, where a ball is mostly empty. The volume that a
  // normal distribution of their radius fills then says more.
  const double span = Spread(points).radius() * std::sqrt(2 * M_PI * M_E / dimension);
  const double widest = points.size() > kDensityNeighbours + 1
                            ? HUGE_VAL
                            : span * std::pow(static_cast<double>(points.size()), -1.0 / dimension);
  control.for_chunks(points.size(), 1024, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const std::vector<Neighbour> around = neighbours(static_cast<int>(i), kDensityNeighbours);
      spacing[i] = std::max(1e-9F, around.back().distance) *
                   std::pow(unit_ball / static_cast<double>(around.size()), 1.0 / dimension);
      spacing[i] = std::min(spacing[i], widest);
      log_room[i] = dimension * std::log(spacing[i]) + std::log(fullness(points, i, around, dimension));
    }
  });
  median_spacing = median(spacing);
}

std::vector<PointSet::Neighbour> PointSet::neighbours(int index, int count) const {
  std::vector<std::uint32_t> indices(count + 1);
  std::vector<double> squared(count + 1);
  const int found = tree.nearest(points[index], count + 1, indices.data(), squared.data());
  std::vector<Neighbour> others;
  others.reserve(count);
  for (int n = 1; n < found; ++n) {
    others.push_back({static_cast<float>(std::sqrt(squared[n])), static_cast<int>(indices[n])});
  }
  return others;
}

}  // namespace pcl::concave
