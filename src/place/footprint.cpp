#include "place/footprint.h"

#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// A map marks half the rise that a scan needs.
constexpr float kLeastRise = 0.2F;

struct Landmarks {
  Marks standing, open;
};

/// At most one for each square of this side. Open ground is `clearance` squares from all that may stand.
Landmarks landmarks_of(const Marks& marks, double side, double farthest, int clearance) {
  const int half = static_cast<int>(farthest / side) + clearance + 2, stride = 2 * half;
  std::vector<const Mark*> steepest(static_cast<std::size_t>(stride) * stride);
  for (const Mark& mark : marks) {
    if (!(mark.place.head<2>().norm() < farthest)) continue;
    const Mark*& known = steepest[static_cast<int>(half + mark.place.y() / side) * stride +
                                  static_cast<int>(half + mark.place.x() / side)];
    if (known == nullptr || mark.rise > known->rise) known = &mark;
  }
  Landmarks found;
  for (int at = 0; at < stride * stride; ++at) {
    if (steepest[at] == nullptr) continue;
    float rise = 0;
    for (int y = -clearance; y <= clearance; ++y) {
      for (int x = -clearance; x <= clearance; ++x) {
        if (const Mark* other = steepest[at + y * stride + x]) rise = std::max(rise, other->rise);
      }
    }
    if (steepest[at]->rise > kLeastRise) found.standing.push_back(*steepest[at]);
    if (rise < Mark::kMostRiseOfGround) found.open.push_back(*steepest[at]);
  }
  return found;
}

std::vector<Expectation> expectations_of(const Landmarks& all, std::size_t count, int turns, double cell,
                                         int stride) {
  const Marks standing = spaced_sample(all.standing, count - count / 5),
              open = spaced_sample(all.open, standing.size() / 4);
  std::vector<Expectation> expectations(turns);
  for (int turn = 0; turn < turns; ++turn) {
    const float half_turns = 2 * static_cast<float>(turn) / static_cast<float>(turns);
    const Eigen::Matrix2f into_cells =
        Eigen::Rotation2Df(static_cast<float>(M_PI) * half_turns).matrix() / cell;
    const auto offset_of = [&](const Mark& mark) {
      const Eigen::Array2i rounded =
          ((into_cells * mark.place.head<2>()).array() + (static_cast<float>(stride) + 0.5F)).cast<int>() -
          stride;
      return rounded.y() * stride + rounded.x();
    };
    auto& [marked, clear] = expectations[turn];
    marked.reserve(standing.size()), clear.reserve(open.size());
    for (const Mark& mark : standing) {
      // A wall may look rougher in the map, so a third of it asks only that something stands there.
      const bool has_bearing = mark.bearing >= 0 && marked.size() % 3 != 0;
      marked.push_back(
          {offset_of(mark), has_bearing ? bit_of_bearing(mark.bearing + half_turns) : Page::kStanding});
    }
    for (const Mark& mark : open) clear.push_back(offset_of(mark));
  }
  return expectations;
}

}  // namespace

Footprint::Footprint(const Marks& marks, double cell) {
  constexpr std::size_t kFewestStanding = 20;
  const double farthest = (Page::kMargin - 2) * cell;
  const Landmarks rough = landmarks_of(marks, cell, farthest, 1);
  if (rough.standing.size() < kFewestStanding) return;
  double squares = 0;
  for (const Mark& mark : rough.standing) squares += mark.place.head<2>().squaredNorm();
  // From one turn to the next, a typical mark moves by less than a cell.
  const int turns =
      8 + static_cast<int>(7 * std::sqrt(squares / static_cast<double>(rough.standing.size())) / cell);
  coarse = expectations_of(rough, 100, turns, cell, Page::kStride);
  fine = expectations_of(landmarks_of(marks, cell / 2, farthest, 1), 250, Page::kFinePerCoarse * turns,
                         cell / Page::kFinePerCoarse, Page::kFineStride);
}

}  // namespace pcl::concave
