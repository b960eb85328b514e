#include "surface/viewpoints.h"

#include <algorithm>

#include "support/correlation.h"
#include "surface/sight_lines.h"

namespace pcl::concave {
namespace {

using Eigen::Vector3f;

constexpr std::size_t kRays = 300;
/// A scanner gets few points from surfaces that it sees edge-on. This weighs that against hidden ones.
constexpr double kGrazingCost = 0.3;
/// More is hidden than this from any one place only if the scanner moved.
constexpr double kMostHidden = 0.15;
/// The log odds of a side, for each unit of its cost and of its fit to the density. They were fitted to scans
/// whose scanners are known.
constexpr double kOddsOfCost = -67, kOddsOfDensity = 31;
/// A side with more doubt than this is dropped.
constexpr double kMostDoubt = 6;
/// In radii from the centroid: in a room, at its door, and before an object.
constexpr double kStartDistances[] = {0.6, 1.8, 6};
constexpr int kMostClimbs = 14;

struct Stand {
  Vector3f eye = Vector3f::Zero();
  double hidden = 0, cost = 0;
};

class StandSearch {
 public:
  StandSearch(const Surface& surface, int dimension)
      : surface_(surface), rays_(surface.sample(kRays)), dimension_(dimension) {}

  const Spread& spread() const { return rays_.spread; }

  Stand try_at(const Vector3f& eye) const {
    const PointColumns &points = rays_.columns.points, &normals = rays_.columns.normals;
    const auto column = [&](const LaneVector<float>& values) {
      return Eigen::ArrayXf::Map(values.data(), points.size);
    };
    const auto x = column(points.x) - eye.x();
    const auto y = column(points.y) - eye.y();
    const auto z = column(points.z) - eye.z();
    constexpr float kLeastSquare = 1e-30F;
    const float facing = ((column(normals.x) * x + column(normals.y) * y + column(normals.z) * z).abs() /
                          (x * x + y * y + z * z + kLeastSquare).sqrt())
                             .mean();
    Stand stand{eye, static_cast<double>(find_hidden(surface_, points, eye).size()) / points.size};
    stand.cost = stand.hidden + kGrazingCost * (1 - facing);
    return stand;
  }

  /// Steps along the axes while that helps, and then in smaller steps.
  Stand climb(Stand stand) const {
    auto step = static_cast<float>(
        std::max(spread().radius(), (stand.eye.cast<double>() - spread().centroid).norm()) / 3);
    for (int round = 0; round < kMostClimbs && step > surface_.voxel; ++round) {
      const Stand start = stand;
      for (int way = 0; way < 2 * dimension_; ++way) {
        const Stand next = try_at(stand.eye + (way % 2 == 0 ? step : -step) * Vector3f::Unit(way / 2));
        if (next.cost < stand.cost) stand = next;
      }
      if (stand.cost == start.cost) step /= 2;
    }
    return stand;
  }

  bool on_opposite_sides(const Stand& first, const Stand& second) const {
    const auto parts = [&](const Surfel& ray) {
      return ray.normal.dot(first.eye - ray.point) * ray.normal.dot(second.eye - ray.point) < 0;
    };
    return 2 * static_cast<std::size_t>(std::count_if(rays_.surfels.begin(), rays_.surfels.end(), parts)) >
           rays_.surfels.size();
  }

 private:
  const Surface& surface_;
  SurfelSample rays_;
  int dimension_;
};

/// The correlation, in logs, of the points in each voxel with those that a scanner at `eye` would put there.
/// A convex thing hides no more of itself from behind, so only this tells its front.
double fit_to_density(const Surface& surface, const Vector3f& eye, int dimension) {
  constexpr double kEdgeOn = 0.1;
  Correlation correlation;
  for (const int index : spaced_indices(surface.surfels.size(), 2 * kLargeSample)) {
    const Surfel& surfel = surface.surfels[index];
    const double range = (eye - surfel.point).norm() + surface.voxel,
                 facing = std::abs(surfel.normal.dot(eye - surfel.point)) / range;
    correlation.add(
        std::log(surface.voxels->counts[surface.voxels->voxel_of_point[surface.representative[index]]]),
        std::log(facing + kEdgeOn) - (dimension - 1) * std::log(range));
  }
  return correlation.value();
}

std::vector<Vector3f> starting_places(const Spread& spread, int dimension) {
  // Along the cloud's own axes, so that its pose does not matter.
  const Eigen::Matrix3d axes = PrincipalAxes(spread.covariance).axes;
  std::vector<Vector3f> places = {spread.centroid.cast<float>()};
  for (int code = 0; code < 27; ++code) {
    const Point way = Eigen::Vector3i(code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1).cast<double>();
    if (way.isZero() || (dimension == 2 && way.z() != 0)) continue;
    for (const double distance : kStartDistances)
      places.emplace_back(
          (spread.centroid + distance * spread.radius() * (axes * way.normalized())).cast<float>());
  }
  return places;
}

}  // namespace

std::vector<int> find_hidden(const Surface& surface, const PointColumns& places, const Vector3f& eye) {
  return trace_sight_lines(places, surface.table(),
                           {{eye.x(), eye.y(), eye.z()},
                            lane_box(surface.bounds, surface.voxel),
                            static_cast<float>(surface.voxel),
                            static_cast<float>(surface.reach)});
}

std::vector<Viewpoint> find_viewpoints(const Surface& surface, const std::optional<Point>& hint,
                                       int dimension, const Control& control) {
  const StandSearch search(surface, dimension);
  std::vector<Vector3f> places = starting_places(search.spread(), dimension);
  if (hint && std::isfinite(hint->cast<float>().squaredNorm())) places.emplace_back(hint->cast<float>());
  std::vector<Stand> stands(places.size());
  control.for_each(places.size(), [&](std::size_t at) { stands[at] = search.try_at(places[at]); });
  const auto cheaper = [](const Stand& a, const Stand& b) { return a.cost < b.cost; };
  std::stable_sort(stands.begin(), stands.end(), cheaper);

  std::vector<Stand> sides = {stands.front()};
  const auto other = std::find_if(stands.begin(), stands.end(), [&](const Stand& stand) {
    return search.on_opposite_sides(stand, sides[0]);
  });
  if (other != stands.end()) sides.push_back(*other);
  control.for_each(sides.size(), [&](std::size_t side) { sides[side] = search.climb(sides[side]); });
  std::vector<Viewpoint> found;
  for (const Stand& side : sides) {
    if (side.hidden >= kMostHidden) continue;
    found.push_back(
        {side.eye, -kOddsOfCost * side.cost - kOddsOfDensity * fit_to_density(surface, side.eye, dimension)});
  }
  if (found.size() == 2) {
    if (found[1].doubt < found[0].doubt) std::swap(found[0], found[1]);
    found[1].doubt -= found[0].doubt;
    if (found[1].doubt > kMostDoubt) found.pop_back();
  }
  if (!found.empty()) found[0].doubt = 0;
  return found;
}

}  // namespace pcl::concave
