#include "floor_plan.h"

#include <algorithm>

namespace pcl::concave::generator {
namespace {

constexpr double kWingLength = 40, kWingPitch = 18, kDoor = 0.9;

template <class Lines>
void add_outline(const Eigen::Vector2d& corner, const Eigen::Vector2d& sides, Lines& lines) {
  const Eigen::Vector2d corners[] = {corner, corner + Eigen::Vector2d(sides.x(), 0), corner + sides,
                                     corner + Eigen::Vector2d(0, sides.y())};
  for (int at = 0; at < 4; ++at) lines.emplace_back(corners[at], corners[(at + 1) % 4]);
}

}  // namespace

FloorPlan::FloorPlan(std::uint64_t seed, int wings, bool hotel) {
  Random random(seed);
  for (int wing = 0; wing < wings; ++wing) {
    const double middle = kWingPitch * wing, half_width = random.uniform(0.8, 1.3);
    for (const double side : {-1.0, 1.0})
      add_row(middle + side * half_width, middle + side * random.uniform(4.5, 8), hotel, random);
    for (const double end : {0.0, kWingLength})
      walls_.emplace_back(Place(end, middle - half_width), Place(end, middle + half_width));
  }
}

void FloorPlan::add_row(double front, double back, bool hotel, Random& random) {
  const double inwards = std::copysign(1.0, front - back);
  walls_.emplace_back(Place(0, front), Place(0, back));
  for (double left = 0; left < kWingLength;) {
    double right = left + (hotel ? 4 : random.uniform(3, 7));
    if (right > kWingLength - 3) right = kWingLength;
    const double door = left + (hotel ? 0.5 : random.uniform(0.3, right - left - 1.3));
    const double pillar = left + (hotel ? 1 : random.uniform(0, right - left - 0.6));
    walls_.insert(walls_.end(), {{Place(left, front), Place(door, front)},
                                 {Place(door + kDoor, front), Place(right, front)},
                                 {Place(right, front), Place(right, back)},
                                 {Place(left, back), Place(right, back)}});
    add_outline({pillar, back}, {0.6, 0.5 * inwards}, walls_);
    if (!hotel) add_outline({left + 0.1, (front + back) / 2}, {0.5, random.uniform(0.4, 0.9)}, furniture_);
    rooms_.emplace_back(Place(left, std::min(front, back)), Place(right, std::max(front, back)));
    left = right;
  }
}

Points FloorPlan::map() const {
  Points points;
  for (const auto& [from, to] : walls_) {
    const int steps = static_cast<int>(std::ceil((to - from).norm() / 0.05 - 1e-9));
    for (int step = 0; step < steps; ++step) {
      const Place place = from + (to - from) * (step + 0.5) / steps;
      points.emplace_back(place.x(), place.y(), 0);
    }
  }
  return points;
}

Points FloorPlan::sweep(std::size_t room, Random& random) const {
  constexpr int kBeams = 360;
  Place eye = rooms_.at(room).min();
  for (int axis = 0; axis < 2; ++axis) eye(axis) += random.uniform(0.3, 0.7) * rooms_[room].sizes()(axis);
  const auto cross = [](const Place& a, const Place& b) { return a.x() * b.y() - a.y() * b.x(); };
  Points points;
  for (int beam = 0; beam < kBeams; ++beam) {
    const Place way(std::cos(2 * M_PI * beam / kBeams), std::sin(2 * M_PI * beam / kBeams));
    double range = HUGE_VAL;
    for (const std::vector<Line>* lines : {&walls_, &furniture_}) {
      for (const auto& [from, to] : *lines) {
        const double reach = cross(from - eye, to - from) / cross(way, to - from),
                     share = cross(from - eye, way) / cross(way, to - from);
        if (reach > 0 && share >= 0 && share <= 1) range = std::min(range, reach);
      }
    }
    const Place hit = eye + (range + 0.01 * random.normal()) * way;
    if (range < 25) points.emplace_back(hit.x(), hit.y(), 0);
  }
  return points;
}

}  // namespace pcl::concave::generator
