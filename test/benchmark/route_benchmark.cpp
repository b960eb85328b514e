// Joins 500 sweeps of a car's lidar along a route that crosses itself, and measures how well its loops close.

#include <sys/resource.h>

#include <algorithm>
#include <cstdio>
#include <memory>

#include "support/city.h"
#include "surveys.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kSweeps = 500;

/// Where the scanner is after this share of the route, which runs between the corners of the city's blocks.
Pose scanner_at(double share, Random& random) {
  const Eigen::Vector2d corners[] = {{1, 1}, {4, 1}, {4, 5}, {2, 5}, {2, 3}, {6, 3},
                                     {6, 6}, {5, 6}, {5, 2}, {1, 2}, {1, 1}};
  constexpr double kBlocksDriven = 28, kPitch = 80;
  double left = share * kBlocksDriven;
  const Eigen::Vector2d* corner = corners;
  for (; left > (corner[1] - corner[0]).norm(); ++corner) left -= (corner[1] - corner[0]).norm();
  const Eigen::Vector2d ahead = (corner[1] - corner[0]).normalized(),
                        place = kPitch * (*corner + left * ahead);
  const Point sway{0.01 * random.normal(), 0.01 * random.normal(), std::atan2(ahead.y(), ahead.x())};
  return Eigen::Translation3d(place.x() + 0.3 * random.normal(), place.y() + 0.3 * random.normal(), 1.8) *
         Eigen::AngleAxisd(sway.z(), Point::UnitZ()) * Eigen::AngleAxisd(sway.y(), Point::UnitY()) *
         Eigen::AngleAxisd(sway.x(), Point::UnitX());
}

/// The sweeps wait in a file, so that the peak memory is the join's own.
class Route {
 public:
  Route() {
    const test::City city(1, 7, true, 49);
    Random random(1);
    for (std::size_t sweep = 0; sweep < kSweeps; ++sweep) {
      const Pose& pose = truth.emplace_back(scanner_at(static_cast<double>(sweep) / kSweeps, random));
      const Pose from_city = inverted(pose);
      std::vector<Eigen::Vector3f> points;
      for (const Point& point : city.sweep_from(pose.translation(), 64, 1800, random))
        points.emplace_back((from_city * point).cast<float>());
      starts_.push_back(starts_.back() +
                        std::fwrite(points.data(), sizeof points[0], points.size(), file_.get()));
    }
  }

  PreparedCloud read(std::size_t sweep) const {
    std::vector<Eigen::Vector3f> points(starts_[sweep + 1] - starts_[sweep]);
    std::fseek(file_.get(), static_cast<long>(starts_[sweep] * sizeof points[0]), SEEK_SET);
    return PreparedCloud(
        {points[0].data(), std::fread(points.data(), sizeof points[0], points.size(), file_.get())});
  }
  std::size_t points_per_sweep() const { return starts_.back() / kSweeps; }

  std::vector<Pose> truth;

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{std::tmpfile(), std::fclose};
  std::vector<std::size_t> starts_ = {0};
};

void report(const Route& route, const JoinResult& result) {
  const auto error = [&](std::size_t sweep, std::size_t other) {
    const Pose found =
        inverted(as_pose(result.scans[other].transform)) * as_pose(result.scans[sweep].transform);
    return (found.translation() - (inverted(route.truth[other]) * route.truth[sweep]).translation()).norm();
  };
  double drift = 0, gap = 0;
  std::size_t meetings = 0;
  for (std::size_t sweep = 0; sweep < kSweeps; ++sweep) {
    drift = std::max(drift, error(sweep, result.scans[sweep].frame));
    // Two sweeps within ten metres, with a long drive between them.
    for (std::size_t later = sweep + 30; later < kSweeps; ++later) {
      if ((route.truth[later].translation() - route.truth[sweep].translation()).norm() > 10) continue;
      gap = std::max(gap, error(later, sweep));
      ++meetings;
    }
  }
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf("%zu sweeps of %zu points: %.1f s, %zu groups, peak memory %ld MB\n", kSweeps,
              route.points_per_sweep(), result.seconds, result.groups, usage.ru_maxrss / 1024);
  std::printf(
      "largest error: %.3f m in the %zu pairs where the route meets itself, and %.3f m from the start\n", gap,
      meetings, drift);
}

}  // namespace
}  // namespace pcl::concave

int main() {
  const pcl::concave::Route route;
  report(route, pcl::concave::join_clouds(pcl::concave::kSweeps,
                                          [&](std::size_t sweep) { return route.read(sweep); }));
}
