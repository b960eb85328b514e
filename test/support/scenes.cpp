#include "support/scenes.h"

namespace pcl::concave::test {

Mesh furnished_room(std::uint64_t seed) {
  constexpr int kPieces = 26;
  Random random(seed);
  Mesh mesh;
  mesh.add_box({-3, -2.5, 0}, {3, 2.5, 2.6});
  for (int piece = 0; piece < kPieces; ++piece) {
    const double bearing = 2 * M_PI * (piece + random.uniform()) / kPieces, out = random.uniform(0.7, 0.95);
    Pose place(Eigen::Translation3d(3 * out * std::cos(bearing), 2.5 * out * std::sin(bearing), 0));
    place.rotate(Eigen::AngleAxisd(random.uniform(0, M_PI), Point::UnitZ()));
    const double length = random.uniform(0.1, 0.4), width = random.uniform(0.1, 0.25);
    mesh.add_box({-length, -width, 0}, {length, width, random.uniform(0.3, 1.6)}, place);
  }
  return mesh;
}

generator::Pair scrambled(const Points& source, Points target, Random& random) {
  const Pose truth = generator::random_pose(Model::Rigid, 3, random);
  return {generator::moved(source, truth.inverse()), std::move(target), truth};
}

generator::Pair room_views(std::uint64_t seed, double apart) {
  Random random(seed + 1);
  const Mesh room = furnished_room(seed);
  const auto view = [&](double heading) {
    const double x = random.uniform(-0.2, 0.2), y = random.uniform(-0.2, 0.2);
    const Point eye(x, y, 1.5), ahead(std::cos(heading), std::sin(heading), -0.3);
    return scan(room, {eye, eye + ahead, 0.75, 0.005}, random);
  };
  const double heading = random.uniform(0, 2 * M_PI);
  const Points source = view(heading + apart);
  return scrambled(source, view(heading), random);
}

generator::Pair laser_scans(std::uint64_t seed, int moved_boxes) {
  using Corners = std::vector<Eigen::Vector2d>;
  Random random(seed);
  const double length = random.uniform(2, 5), width = random.uniform(1.5, 3);
  const Eigen::Vector2d half(length, width);
  const auto box = [&] {
    const double bearing = random.uniform(0, 2 * M_PI), out = random.uniform(0.5, 0.9);
    const Eigen::Vector2d centre =
        out * half.cwiseProduct(Eigen::Vector2d(std::cos(bearing), std::sin(bearing)));
    const Eigen::Rotation2Dd turn(random.uniform(0, M_PI));
    const double x = random.uniform(0.15, 0.6), y = random.uniform(0.15, 0.4);
    Corners corners = {{-x, -y}, {x, -y}, {x, y}, {-x, y}};
    for (Eigen::Vector2d& corner : corners) corner = centre + turn * corner;
    return corners;
  };
  std::vector<Corners> outlines(1 + moved_boxes + random.below(4));
  for (Corners& outline : outlines) outline = box();
  outlines.back() = {-half, {half.x(), -half.y()}, half, {-half.x(), half.y()}};

  const double noise = random.uniform(0.005, 0.04), field = random.uniform(M_PI, 2 * M_PI);
  const auto sweep = [&] {
    const double x = random.uniform(-0.4, 0.4), y = random.uniform(-0.4, 0.4),
                 heading = random.uniform(0, 0.6);
    const Eigen::Vector2d eye(x, y);
    const auto cross = [](const Eigen::Vector2d& a, const Eigen::Vector2d& b) {
      return a.x() * b.y() - a.y() * b.x();
    };
    Points points;
    for (int ray = 0; ray < 360; ++ray) {
      const double angle = heading + ray * field / 360;
      const Eigen::Vector2d way(std::cos(angle), std::sin(angle));
      double range = HUGE_VAL;
      for (const Corners& outline : outlines) {
        for (int at = 0; at < 4; ++at) {
          const Eigen::Vector2d from = outline[at] - eye, side = outline[(at + 1) % 4] - outline[at];
          const double reach = cross(from, side) / cross(way, side),
                       share = cross(from, way) / cross(way, side);
          if (reach > 0 && share >= 0 && share <= 1) range = std::min(range, reach);
        }
      }
      const Eigen::Vector2d hit = eye + (range + noise * random.normal()) * way;
      points.emplace_back(hit.x(), hit.y(), 0);
    }
    return points;
  };
  const Points target = sweep();
  for (int at = 0; at < moved_boxes; ++at) outlines[at] = box();
  const Points source = sweep();
  const Pose truth = generator::random_pose(Model::Rigid, 2, random);
  return {generator::moved(source, truth.inverse()), target, truth};
}

generator::Pair lost_in(const generator::FloorPlan& plan, std::size_t room, Random& random) {
  const Pose pose = generator::random_pose(Model::Rigid, 2, random);
  return {generator::moved(plan.sweep(room, random), pose.inverse()), plan.map(), pose};
}

}  // namespace pcl::concave::test
