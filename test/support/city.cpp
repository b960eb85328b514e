#include "support/city.h"

namespace pcl::concave::test {
namespace {

constexpr double kPitch = 80, kCityNoise = 0.02, kLidarRange = 70;

/// A box in a block, by its place along one of the four streets and its distance from the middle of that.
Eigen::AlignedBox3d beside_street(int street, double along, double length, double out, double depth,
                                  double low, double high) {
  const Eigen::Translation3d middle(kPitch / 2, kPitch / 2, 0);
  const Pose turn = middle * Eigen::AngleAxisd(street * M_PI_2, Point::UnitZ()) * middle.inverse();
  return Eigen::AlignedBox3d(turn * Point(along, out, low))
      .extend(turn * Point(along + length, out + depth, high));
}

double distance_along(const Point& eye, const Point& per_way, const Eigen::AlignedBox3d& box) {
  const Point first = (box.min() - eye).cwiseProduct(per_way),
              second = (box.max() - eye).cwiseProduct(per_way);
  const double entry = first.cwiseMin(second).maxCoeff();
  return entry > 0 && entry < first.cwiseMax(second).minCoeff() ? entry : HUGE_VAL;
}

}  // namespace

City::City(std::uint64_t seed, int blocks, bool own_furniture, std::size_t designs) : side_(kPitch * blocks) {
  Random random(seed);
  for (int block = 0; block < blocks * blocks; ++block) {
    Random design(seed + 1 + random.below(own_furniture ? designs : 1));
    Random& own = own_furniture ? random : design;
    const Point corner = kPitch * Eigen::Vector3i(block % blocks, block / blocks, 0).cast<double>();
    for (int street = 0; street < 4; ++street) {
      const auto add = [&](double along, double length, double out, double depth, double low, double high) {
        things_.push_back(
            {beside_street(street, along, length, out, depth, low, high).translate(corner), high < 2});
      };
      for (double along = 9; along < 52;) {
        const double length = std::min(design.uniform(8, 20), 58 - along), out = design.uniform(9, 11);
        add(along, length, out, 11, 0, design.uniform(6, 18));
        along += length + (design.below(3) == 0 ? 3 : 0);
      }
      for (int slot = 0; slot < 9; ++slot) {
        const double along = 10 + 6.5 * slot + own.uniform(0, 2);
        const std::size_t kind = own.below(8);
        if (kind < 3 || kind > 4) add(along, 4.3, 3.5, 1.8, 0, 1.5);
        if (kind > 4) things_.back().is_mapped = false;
        if (kind == 3 || kind == 4) add(along, 0.3, 6.5, 0.3, 0, kind == 3 ? 7 : 3);
        if (kind == 4) add(along - 1.35, 3, 5.15, 3, 3, 6);
      }
    }
  }
}

Points City::map(std::size_t points, Random& random) const {
  // Each face is a flat box.
  std::vector<Eigen::AlignedBox3d> faces = {{Point::Zero(), Point(side_, side_, 0)}};
  for (const auto& [box, is_car, is_mapped] : things_) {
    for (int face = 0; is_mapped && face < 5; ++face) {
      Eigen::AlignedBox3d& flat = faces.emplace_back(box);
      flat.min()(face % 3) = flat.max()(face % 3) = (face < 3 ? box.max() : box.min())(face % 3);
    }
  }
  const auto area_of = [](const Eigen::AlignedBox3d& face) {
    const Point sides = face.sizes();
    return sides.x() * sides.y() + sides.y() * sides.z() + sides.z() * sides.x();
  };
  double total = 0, due = 0;
  for (const auto& face : faces) total += area_of(face);
  Points map;
  map.reserve(points + 1);
  for (const auto& face : faces) {
    for (due += area_of(face) / total * static_cast<double>(points); static_cast<double>(map.size()) < due;) {
      Point& point = map.emplace_back();
      for (int axis = 0; axis < 3; ++axis)
        point(axis) = random.uniform(face.min()(axis), face.max()(axis)) + kCityNoise * random.normal();
    }
  }
  return map;
}

generator::Pair City::sweep(Random& random) const {
  Point eye(0, 0, 1.8);
  const std::size_t axis = random.below(2);
  eye(static_cast<int>(axis)) = random.uniform(kPitch / 2, side_ - kPitch / 2);
  eye(1 - static_cast<int>(axis)) = kPitch * std::floor(random.uniform(1, side_ / kPitch));
  eye(1 - static_cast<int>(axis)) += random.uniform(-2, 2);
  const Points points = sweep_from(eye, 32, 720, random);
  return scrambled(points, points, random);
}

Points City::sweep_from(const Point& eye, int beams, int columns, Random& random) const {
  std::vector<Eigen::AlignedBox3d> near = {{Point(0, 0, -1), Point(side_, side_, 0)}};
  for (const auto& [box, is_car, is_mapped] : things_) {
    if (box.exteriorDistance(eye) < kLidarRange && (!is_car || is_mapped == (random.below(3) > 0)))
      near.push_back(box);
  }
  Points points;
  for (int ray = 0; ray < beams * columns; ++ray) {
    const int column = ray / beams;
    const double bearing = 2 * column * M_PI / columns, climb = (32.0 * (ray % beams) / beams - 20) * 0.022;
    const Point way(std::cos(climb) * std::cos(bearing), std::cos(climb) * std::sin(bearing),
                    std::sin(climb));
    const Point per_way = (way.array() + kNegligibleLength).inverse();
    double range = HUGE_VAL;
    for (const auto& box : near) range = std::min(range, distance_along(eye, per_way, box));
    if (range < kLidarRange) points.emplace_back(eye + (range + kCityNoise * random.normal()) * way);
  }
  return points;
}

}  // namespace pcl::concave::test
