#include "cloud/scan.h"

#include <algorithm>

#include "neighbours/voxels.h"

namespace pcl::concave {
namespace {

// Thicknesses, as shares of the RMS radius.
/// A tilted cloud is flat if no point is farther than this from its plane.
constexpr double kFlatThickness = 0.015;
constexpr double kLineThickness = 1e-3;
/// Telling a line from a surface takes time, which larger clouds are spared.
constexpr std::size_t kMostTraced = 5000;
/// Of voxel_growth(): lines stay under the first, and the walls of a floor plan under the second.
constexpr double kLineGrowth = 6, kAreaGrowth = 9;

/// A quarter of the voxel size gives a line four times the voxels, and a surface sixteen times. Zero if the
/// points each have a voxel to themselves, which stops the count from growing whatever their shape.
double voxel_growth(Points points, const Spread& spread) {
  if (!std::isnormal(spread.radius())) return 0;
  for (Point& point : points) point = (point - spread.centroid) / spread.radius();
  const std::size_t fine = Voxels(points, 1.0 / 16).centroids.size();
  if (2 * fine >= points.size()) return 0;
  return static_cast<double>(fine) / static_cast<double>(Voxels(points, 1.0 / 4).centroids.size());
}

bool is_traced_line(const Points& points, const Spread& spread) {
  const double growth = points.size() > kMostTraced ? 0 : voxel_growth(points, spread);
  return growth > 0 && growth < kLineGrowth;
}

Scan::Shape shape_of(const Points& points, const Spread& spread) {
  const PrincipalAxes principal(spread.covariance);
  const double radius = spread.radius();
  const auto is_in_plane = [&](const Point& point) {
    return std::abs(principal.axes.col(2).dot(point - spread.centroid)) <= kFlatThickness * radius;
  };
  return {std::sqrt(spread.covariance(2, 2)) <= kFloatRounding * radius,
          std::all_of(points.begin(), points.end(), is_in_plane),
          std::sqrt(principal.variances(1)) <= kLineThickness * radius, is_traced_line(points, spread)};
}

}  // namespace

Scan::Scan(Cloud cloud) : Cloud(std::move(cloud)), spread(points), shape(shape_of(points, spread)) {}

Scan::Scan(Cloud cloud, const Scan& scan, const Frame& change, int dimension)
    : Cloud(std::move(cloud)),
      frame{scan.frame.place_of(change.centre), scan.frame.axes * change.axes, scan.frame.unit * change.unit},
      spread(scan.spread),
      shape(scan.shape),
      is_normalised_(true) {
  Eigen::Matrix3d into_frame = change.axes.transpose() / change.unit;
  if (dimension == 2) into_frame.row(2).setZero();
  const auto move = [&](Point& point) { point = into_frame * (point - change.centre); };
  std::for_each(points.begin(), points.end(), move);
  for (Triangle& triangle : triangles) std::for_each(triangle.begin(), triangle.end(), move);
  if (viewpoint) move(*viewpoint);
  const Eigen::Matrix3f turn = change.axes.transpose().cast<float>();
  for (Eigen::Vector3f& normal : normals) normal = turn * normal;
  move(spread.centroid);
  spread.covariance = into_frame * spread.covariance * into_frame.transpose();
}

SharedScan Scan::normalised(SharedScan scan, double unit, int dimension, bool laid_flat) {
  if (scan->is_normalised_ && scan->frame.unit == unit) return scan;
  Frame change{scan->spread.centroid, Eigen::Matrix3d::Identity(), unit / scan->frame.unit};
  if (laid_flat && !scan->is_normalised_) change.axes = PrincipalAxes(scan->spread.covariance).axes;
  // A scan that nobody else holds gives up its points, since a copy would cost a twentieth of an easy run.
  if (scan.use_count() == 1)
    return SharedScan(new Scan(std::move(const_cast<Scan&>(*scan)), *scan, change, dimension));
  return scan->derived.get({unit, static_cast<double>(dimension), laid_flat ? 1.0 : 0.0},
                           [&] { return Scan(*scan, *scan, change, dimension); });
}

SharedScan Scan::mirrored() const {
  return derived.get({}, [&] {
    return Scan(*this, *this, {Point::Zero(), Point(-1, 1, 1).asDiagonal(), 1}, 3);
  });
}

SharedScan Scan::replaced_by(Cloud cloud) const {
  auto other = std::make_shared<Scan>(std::move(cloud));
  other->frame = frame;
  other->is_normalised_ = is_normalised_;
  return other;
}

std::shared_ptr<const KdTree> Scan::tree() const {
  return derived.get({}, [&] { return KdTree(points); });
}

std::shared_ptr<const TriangleTree> Scan::faces() const {
  return triangles.empty() ? nullptr : derived.get({}, [&] { return TriangleTree(triangles); });
}

bool Scan::fills_area() const {
  return voxel_growth(points, spread) > kAreaGrowth;
}

double Scan::voxel_size_for(double count) const {
  return *derived.get(
      {count}, [&] { return concave::voxel_size_for(points, count); }, 8);
}

double nearest_power_of_two(double length) {
  return length > 0 ? std::exp2(std::round(std::log2(length))) : 1;
}

double on_ladder(double length) {
  constexpr double kRungsPerDoubling = 4;
  return std::exp2(std::round(kRungsPerDoubling * std::log2(length)) / kRungsPerDoubling);
}

}  // namespace pcl::concave
