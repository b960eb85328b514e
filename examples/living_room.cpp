#include "living_room.h"

namespace pcl::concave::generator {
namespace {

Pose standing_at(double x, double y, double degrees) {
  return Eigen::Translation3d(x, y, 0) * Eigen::AngleAxisd(degrees * M_PI / 180, Point::UnitZ());
}

// Each piece stands about the origin, and has its back towards positive y.

void add_table(Mesh& room, const Point& corner, const Pose& place) {
  room.add_box({-corner.x(), -corner.y(), corner.z() - 0.05}, corner, place);
  for (const double x : {0.02 - corner.x(), corner.x() - 0.08}) {
    for (const double y : {0.02 - corner.y(), corner.y() - 0.08})
      room.add_box({x, y, 0}, {x + 0.06, y + 0.06, corner.z()}, place);
  }
}

void add_chair(Mesh& room, const Pose& place) {
  add_table(room, {0.23, 0.23, 0.46}, place);
  for (const double x : {-0.21, 0.15}) room.add_box({x, 0.18, 0.46}, {x + 0.06, 0.23, 0.7}, place);
  room.add_box({-0.23, 0.18, 0.68}, {0.23, 0.23, 0.98}, place);
}

void add_sofa(Mesh& room, double half_width, const Pose& place) {
  room.add_box({-half_width, -0.42, 0}, {half_width, 0.42, 0.42}, place);
  room.add_box({-half_width, 0.2, 0}, {half_width, 0.42, 0.9}, place);
  for (const double x : {-half_width - 0.2, half_width})
    room.add_box({x, -0.45, 0}, {x + 0.2, 0.42, 0.66}, place);
}

void add_shelves(Mesh& room, const Pose& place) {
  for (const double x : {-0.6, -0.02, 0.56}) room.add_box({x, -0.18, 0}, {x + 0.04, 0.18, 1.84}, place);
  for (int shelf = 0; shelf <= 4; ++shelf)
    room.add_box({-0.6, -0.18, 0.45 * shelf}, {0.6, 0.18, 0.45 * shelf + 0.04}, place);
}

void add_lamp(Mesh& room, const Pose& place) {
  constexpr int kSides = 12;
  for (const auto& [radius, bottom, top] :
       {std::array{0.16, 0.0, 0.04}, {0.025, 0.0, 1.4}, {0.22, 1.4, 1.72}}) {
    std::vector<Eigen::Vector2d> outline;
    for (int side = 0; side < kSides; ++side)
      outline.push_back(Eigen::Rotation2Dd(2 * M_PI * side / kSides) * Eigen::Vector2d(radius, 0));
    room.add_prism(outline, bottom, top, place);
  }
}

}  // namespace

Mesh living_room() {
  Mesh room;
  room.add_box({0, 0, -0.1}, {6, 4.5, 0});
  // One wall has a door, and the other a window.
  room.add_box({-0.1, 0, 0}, {0, 0.5, 2.5});
  room.add_box({-0.1, 0.5, 2}, {0, 1.4, 2.5});
  room.add_box({-0.1, 1.4, 0}, {0, 4.5, 2.5});
  room.add_box({0, 4.5, 0}, {3.9, 4.6, 2.5});
  room.add_box({3.9, 4.5, 0}, {5.4, 4.6, 0.95});
  room.add_box({3.9, 4.5, 2.1}, {5.4, 4.6, 2.5});
  room.add_box({4.61, 4.5, 0.95}, {4.69, 4.6, 2.1});
  room.add_box({5.4, 4.5, 0}, {6, 4.6, 2.5});

  add_sofa(room, 0.9, standing_at(2.1, 4.05, 0));
  add_table(room, {0.55, 0.3, 0.42}, standing_at(2.1, 2.8, 0));
  add_shelves(room, standing_at(0.2, 2.6, 90));
  add_lamp(room, standing_at(0.5, 4.05, 0));
  add_table(room, {0.75, 0.45, 0.76}, standing_at(4.5, 2.5, 0));
  for (const double x : {4.15, 4.85}) add_chair(room, standing_at(x, 3.2, 0));
  add_chair(room, standing_at(3.35, 2.3, 110));
  return room;
}

Pair living_room_scans() {
  Random random(1);
  const Mesh room = living_room();
  const Scanner first{{5, -2.5, 3.6}, {1.5, 3.3, 0.6}, 0.34, 0.004, 60'000},
      second{{7.5, -0.8, 3.6}, {3.6, 3.4, 0.6}, 0.36, 0.004, 60'000};
  const Pose truth = standing_at(-1.5, 9.5, -75);
  const Points target = scan(room, first, random);
  return {moved(scan(room, second, random), truth.inverse()), target, truth};
}

}  // namespace pcl::concave::generator
