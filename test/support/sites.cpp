#include "support/sites.h"

namespace pcl::concave::test {
namespace {

void append(Points& points, const Points& more) {
  points.insert(points.end(), more.begin(), more.end());
}

/// As two level scanners would save them.
generator::Pair levelled(const Points& source, Points target, Random& random) {
  const Pose truth = generator::random_pose(Model::Yaw, 3, random);
  return {generator::moved(source, truth.inverse()), std::move(target), truth};
}

/// A wall along x, with an opening from `gap` to `gap + width` between two heights.
void add_pierced_wall(Mesh& mesh, const Point& low, const Point& high, double gap, double width, double sill,
                      double lintel) {
  mesh.add_box(low, {gap, high.y(), high.z()});
  mesh.add_box({gap + width, low.y(), low.z()}, high);
  mesh.add_box({gap, low.y(), lintel}, {gap + width, high.y(), high.z()});
  if (sill > low.z()) mesh.add_box({gap, low.y(), low.z()}, {gap + width, high.y(), sill});
}

}  // namespace

generator::Pair railway(std::uint64_t seed) {
  Random random(seed);
  const double along = random.uniform(-3, 3), beside = random.uniform(2.5, 4), height = random.uniform(5, 8);
  Mesh rails, mast;
  for (const double side : {-0.75, 0.75}) rails.add_box({-6, side - 0.04, 0}, {6, side + 0.04, 0.18});
  mast.add_box({along, beside, 0}, {along + 0.25, beside + 0.25, height});
  mast.add_box({along + 0.1, 0, height - 1.5}, {along + 0.15, beside, height - 1.45});
  const auto pass = [&] {
    Points points(20'000);
    for (Point& point : points) {
      point.x() = random.uniform(-6, 6);
      point.y() = random.uniform(-5, 5);
      point.z() = 0.01 * random.normal();
    }
    append(points, sampled_all_round(rails, 2500, 0.005, random));
    append(points, sampled_all_round(mast, 1000, 0.005, random));
    return points;
  };
  const Points source = pass();
  return levelled(source, pass(), random);
}

generator::Pair part_on_turntable(std::uint64_t seed) {
  Random random(seed);
  Mesh table = bracket(seed);
  table.add_box({-40, -40, -0.6}, {40, 40, -0.35});
  const auto view = [&](double heading) {
    const Point eye(9 * std::cos(heading), 9 * std::sin(heading), 12);
    return scan(table, {eye, Point::Zero(), 0.36, 0.005, 40'000}, random);
  };
  const double heading = random.uniform(0, 2 * M_PI), turn = random.uniform(0.4, 0.9);
  const Pose truth(Eigen::AngleAxisd(turn, Point::UnitZ()));
  const Points source = view(heading + turn);
  return {generator::moved(source, truth.inverse()), view(heading), truth};
}

generator::Pair forest_from_below(std::uint64_t seed) {
  constexpr int kTrees = 300;
  constexpr double kHalfSide = 45, kRange = 18;
  Random random(seed);
  const double phase = random.uniform(0, 2 * M_PI);
  const auto on_ground = [&](const Point& centre, double reach) {
    const double x = centre.x() + random.uniform(-reach, reach),
                 y = centre.y() + random.uniform(-reach, reach);
    return Point(x, y, 1.5 * std::sin(x / 17 + phase) * std::cos(y / 23) + 0.03 * random.normal());
  };
  const auto on_ring = [&](const Point& foot, double radius, double height) {
    const double angle = random.uniform(0, 2 * M_PI);
    return Point(foot + Point(radius * std::cos(angle), radius * std::sin(angle), height));
  };
  const Point stand = on_ground(Point::Zero(), kHalfSide - kRange);
  Points below, above;
  for (int count = 0; count < 20'000; ++count) below.push_back(on_ground(stand, kRange));
  for (int count = 0; count < 10'000; ++count) above.push_back(on_ground(Point::Zero(), kHalfSide));
  for (int tree = 0; tree < kTrees; ++tree) {
    const Point foot = on_ground(Point::Zero(), kHalfSide);
    const double top = random.uniform(16, 28), spread = random.uniform(1.5, 3);
    // `depth` runs from the top of the crown to its foot, half way down the tree.
    const auto on_crown = [&](double depth) {
      return on_ring(foot, spread * depth * random.uniform(0.8, 1.1), top * (1 - depth / 2));
    };
    for (int count = 0; count < 150; ++count) above.push_back(on_crown(random.uniform()));
    for (int count = 0; count < 400 && (foot - stand).norm() < kRange; ++count) {
      below.push_back(on_ring(foot, 0.2, random.uniform(0, top / 2)));
      below.push_back(on_crown(random.uniform(0.5, 1)));
    }
  }
  return levelled(below, above, random);
}

generator::Pair sunken_hills(std::uint64_t seed, double share) {
  Random random(seed);
  const Points waves = generator::scatter(8, 3, random);
  const auto survey = [&](double sinking) {
    Points points(30'000);
    for (Point& point : points) {
      point.x() = random.uniform(0, 1000);
      point.y() = random.uniform(0, 1000);
      point.z() = 0.05 * random.normal() - (point.x() < 1000 * share ? sinking : 0);
      for (const Point& wave : waves)
        point.z() += 10 * std::sin(wave.head<2>().dot(point.head<2>()) / 100 + 10 * wave.z());
    }
    return points;
  };
  const Points later = survey(4);
  return levelled(later, survey(0), random);
}

RoomInBuilding room_in_building(std::uint64_t seed, bool whole) {
  constexpr std::size_t kRooms = 5;
  constexpr double kDepth = 4.5, kHeight = 2.7, kCorridor = 2;
  Random random(seed);
  const double wall = random.uniform(0.08, 0.25);
  const std::size_t scanned = random.below(kRooms);
  Mesh model;
  Point eye, corner;
  double x = 0;
  for (std::size_t room = 0; room < kRooms; ++room) {
    const double end = x + random.uniform(3, 5.5), door = x + random.uniform(0.3, 1.5),
                 window = random.uniform(x + 0.3, end - 1.8);
    model.add_box({x - wall, -wall, 0}, {x, kDepth + wall, kHeight});
    add_pierced_wall(model, {x, -wall, 0}, {end, 0, kHeight}, door, 0.9, 0, 2.1);
    add_pierced_wall(model, {x, kDepth, 0}, {end, kDepth + wall, kHeight}, window, 1.5, 0.9, 2.3);
    if (room == scanned) {
      eye = {(x + end) / 2 + 0.4, kDepth / 2 + 0.3, 1.5};
      corner = {x + 0.5, 0, 1.2};
    }
    x = end + wall;
  }
  model.add_box({x - wall, -wall, 0}, {x, kDepth + wall, kHeight});
  model.add_box({-wall, -kCorridor - wall, 0}, {x, -kCorridor, kHeight});
  for (const double level : {-wall, kHeight})
    model.add_box({-wall, -kCorridor - wall, level}, {x, kDepth + wall, level + wall});

  Mesh furnished = model;
  furnished.add_box(eye + Point(-1.2, 0.8, -1.5), eye + Point(0.3, 1.5, -0.75));
  Points seen;
  if (!whole) seen = scan(furnished, {eye, corner, 0.9, 0.003, 24'000}, random);
  for (int face = 0; whole && face < 6; ++face) {
    const Point ahead = (face < 3 ? 1 : -1) * Point::Unit(face % 3);
    append(seen, scan(furnished, {eye, eye + ahead, 1, 0.003, 4000}, random));
  }
  return {model, levelled(seen, model.vertices, random)};
}

}  // namespace pcl::concave::test
