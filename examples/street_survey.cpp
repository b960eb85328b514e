#include "street_survey.h"

#include "meshes.h"

namespace pcl::concave::generator {
namespace {

constexpr double kStationSpacing = 12, kFarthestReturn = 40;

void add_house(double width, const Pose& place, Mesh& street, Random& random) {
  const double height = random.uniform(5, 13);
  street.add_box({0, 0, 0}, {width, 9, height}, place);
  street.add_box({0, -0.35, height - 0.4}, {width, 0, height}, place);
  for (int bay = 0; bay < 3; ++bay) {
    const Point low(random.uniform(0.3, width - 3), -random.uniform(0.4, 1.3),
                    random.uniform(0, height - 3.5));
    street.add_box(low, {low.x() + random.uniform(0.8, 2.5), 0, low.z() + random.uniform(1, 2.8)}, place);
  }
}

/// It runs along x, between houses, parked vans and posts.
Mesh street_of(double length, Random& random) {
  const double start = -kFarthestReturn, end = length + kFarthestReturn;
  Mesh street;
  street.add_box({start, -25, -1}, {end, 25, 0});
  for (const double side : {-1.0, 1.0}) {
    const auto facing_street = [&](double x, double distance, double turn) {
      return Pose(Eigen::Translation3d(x, side * distance, 0) *
                  Eigen::AngleAxisd((side > 0 ? 0 : M_PI) + turn, Point::UnitZ()));
    };
    for (double x = start; x < end; x += random.uniform(0, 4)) {
      const double width = random.uniform(6, 13), distance = random.uniform(7, 11);
      const Pose place = facing_street(side > 0 ? x : x + width, distance, random.uniform(-0.15, 0.15));
      add_house(width, place, street, random);
      x += width;
    }
    for (double x = start; x < end; x += random.uniform(7, 20)) {
      const Pose place = facing_street(x, 4, random.uniform(-0.2, 0.2));
      street.add_box({0, 0, 0.3}, {4.4, 1.8, random.uniform(1.4, 2.3)}, place);
      street.add_box({-1.2, 1.6, 0}, {-1, 1.8, 5}, place);
    }
  }
  return street;
}

/// One instrument, with its own errors.
class Instrument {
 public:
  Instrument(const ScannerErrors& errors, Random& random)
      : errors_(errors),
        offset_(errors.range_offset * random.normal()),
        scale_(errors.range_scale * random.normal()),
        index_(errors.axes * random.normal()),
        collimation_(errors.axes * random.normal()),
        trunnion_(errors.axes * random.normal()) {}

  static Point ray_at(double bearing, double elevation) {
    return {std::cos(elevation) * std::cos(bearing), std::cos(elevation) * std::sin(bearing),
            std::sin(elevation)};
  }

  /// Where it puts a point of its own frame.
  Point measure(const Point& point, Random& random) const {
    const double range = point.norm(), elevation = std::asin(point.z() / range);
    const double bearing = std::atan2(point.y(), point.x());
    // Its beam goes over the zenith, so it sees half of the scene in the second face, where these change
    // sign.
    const double face = bearing < 0 ? -1 : 1;
    const double turn = face * (collimation_ / std::cos(elevation) + trunnion_ * std::tan(elevation));
    const Point noise{random.normal(), random.normal(), random.normal()};
    return (range * (1 + scale_) + offset_ + errors_.range_noise * noise.x()) *
           ray_at(bearing + turn + errors_.angle_noise * noise.y(),
                  elevation + face * index_ + errors_.angle_noise * noise.z());
  }

 private:
  ScannerErrors errors_;
  double offset_, scale_, index_, collimation_, trunnion_;
};

/// What rays in a scanner's frame hit, in that frame.
Points hits_of(const Points& rays, const Pose& street_from_scanner, const Mesh& street) {
  const std::vector<double> ranges =
      ranges_from(street_from_scanner.translation(), moved(rays, Pose(street_from_scanner.linear())), street);
  Points hits;
  for (std::size_t at = 0; at < rays.size(); ++at) {
    if (ranges[at] < kFarthestReturn) hits.emplace_back(ranges[at] * rays[at]);
  }
  return hits;
}

Points polar_grid(std::size_t count) {
  constexpr double kLowest = -1, kHighest = 1.3;
  const double step = std::sqrt(2 * M_PI * (kHighest - kLowest) / static_cast<double>(count));
  Points rays;
  for (int column = 0; column * step < 2 * M_PI; ++column) {
    for (int row = 0; kLowest + row * step < kHighest; ++row)
      rays.push_back(Instrument::ray_at(column * step, kLowest + row * step));
  }
  return rays;
}

std::array<double, 3> blurred(const Point& point, double deviation, Random& random) {
  return {point.x() + deviation * random.normal(), point.y() + deviation * random.normal(),
          point.z() + deviation * random.normal()};
}

}  // namespace

StreetSurvey::StreetSurvey(std::uint64_t seed, const StreetSettings& settings) {
  Random random(seed);
  const Mesh street = street_of(kStationSpacing * static_cast<double>(settings.stations), random);
  const Instrument instrument(settings.errors, random);
  const Pose grid_from_street(Eigen::Translation3d(512'300, 5'403'200, 245) *
                              Eigen::AngleAxisd(0.5, Point::UnitZ()));
  const Points rays = polar_grid(settings.rays);
  for (std::size_t station = 0; station < settings.stations; ++station) {
    const Point eye{kStationSpacing * static_cast<double>(station), random.uniform(-2.5, 2.5), 1.6};
    const Point turn{0.003 * random.normal(), 0.003 * random.normal(), random.uniform(0, 2 * M_PI)};
    const Pose pose = Eigen::Translation3d(eye) * Eigen::AngleAxisd(turn.z(), Point::UnitZ()) *
                      Eigen::AngleAxisd(turn.y(), Point::UnitY()) *
                      Eigen::AngleAxisd(turn.x(), Point::UnitX());
    const Points hits = hits_of(rays, pose, street);
    Points& scan = scans.emplace_back();
    for (const Point& hit : hits) scan.push_back(instrument.measure(hit, random));
    scene_from_scan.push_back(grid_from_street * pose);

    for (const double side : {-1.0, 1.0}) {
      Point target = hits[random.below(hits.size())];
      while (side * (pose * target).y() < 6) target = hits[random.below(hits.size())];
      const std::string name = "P" + std::to_string(control.size() + 1);
      marks.push_back({station, name, blurred(instrument.measure(target, random), settings.picking, random)});
      control.push_back({name, blurred(scene_from_scan.back() * target, settings.surveying, random), 0,
                         station % 2 == 1 && station + 1 < settings.stations});
    }
  }
}

double StreetSurvey::error_on_grid(const JoinResult& result, std::size_t scan) const {
  const Point centre(result.scans[scan].centre.data());
  return (as_pose(result.scans[scan].transform) * centre - scene_from_scan[scan] * centre).norm();
}

}  // namespace pcl::concave::generator
