#include "certified/pose_cells.h"

#include <algorithm>
#include <functional>
#include <numeric>

#include "energy/descent.h"

namespace pcl::concave {
namespace {

/// A float holds the centre of a cell exactly up to this many halvings.
constexpr int kMaxHalvings = 23;

template <class Measure>
double largest_sum(const std::vector<double>& xyz, int count, const Measure& measure) {
  std::vector<double> values;
  for (std::size_t at = 0; at < xyz.size(); at += 3) values.push_back(measure(Point(&xyz[at])));
  std::nth_element(values.begin(), values.begin() + (count - 1), values.end(), std::greater<>());
  return std::accumulate(values.begin(), values.begin() + count, 0.0);
}

/// How far along `direction` the centroid of `count` of the points can lie.
double centroid_support(const std::vector<double>& xyz, int count, const Point& direction) {
  return largest_sum(xyz, count, [&](const Point& point) { return point.dot(direction); }) / count;
}

/// Tries directions through a grid on each face of a cube, and allows for the gaps between them.
double centroid_reach(const std::vector<double>& xyz, int count) {
  constexpr int kSteps = 6;
  double reach = 0;
  for (int index = 0; index < 6 * kSteps * kSteps; ++index) {
    const int face = index % 6;
    const int row = index / 6 % kSteps;
    const int column = index / 6 / kSteps;
    Point direction;
    direction(face % 3) = face < 3 ? 1 : -1;
    direction((face + 1) % 3) = (2.0 * row + 1) / kSteps - 1;
    direction((face + 2) % 3) = (2.0 * column + 1) / kSteps - 1;
    reach = std::max(reach, centroid_support(xyz, count, direction.normalized()));
  }
  return reach / std::cos(std::asin(M_SQRT2 / kSteps));
}

}  // namespace

Eigen::AlignedBox3d PoseCells::matched_centroids(const PointSets& sets) {
  Eigen::AlignedBox3d box;
  for (int axis = 0; axis < 3; ++axis) {
    box.min()(axis) = -centroid_support(sets.target, sets.pairs, -Point::Unit(axis));
    box.max()(axis) = centroid_support(sets.target, sets.pairs, Point::Unit(axis));
  }
  return box;
}

PoseCells::PoseCells(const PointSets& sets, const Motion& motion, const Eigen::AlignedBox3d& centroids,
                     bool swept)
    : motion_(motion),
      generators_(motion.generators()),
      pairs_(sets.pairs),
      mean_length_(largest_sum(sets.source, sets.rows(), [](const Point& x) { return x.norm(); }) /
                   sets.rows()),
      largest_spread_(largest_sum(sets.source, sets.pairs, [](const Point& x) { return x.squaredNorm(); })),
      centroid_reach_(centroid_reach(sets.source, sets.pairs)) {
  // Moving an affine fit into the scale range can stretch it by the same factor again.
  const double most_stretch = motion.max_scale * (motion.is_linear() ? std::pow(Motion::kMaxStretch, 2) : 1);
  for (int axis = 0; axis < motion.dimension; ++axis) {
    translations_.min()(axis) = centroids.min()(axis) - most_stretch * centroid_reach_;
    translations_.max()(axis) = centroids.max()(axis) + most_stretch * centroid_reach_;
    axes_.push_back({translations_.min()(axis), std::max(0.0, translations_.sizes()(axis))});
  }
  if (motion.is_linear()) {
    axes_.insert(axes_.end(), generators_.size(), {-most_stretch, 2 * most_stretch});
    return;
  }
  axes_.insert(axes_.end(), motion.rotation_axes(), {-M_PI, 2 * M_PI});
  if (motion.has_scale()) {
    scale_axis_ = static_cast<int>(axes_.size());
    axes_.push_back({motion.min_scale, motion.max_scale - motion.min_scale});
  }
  if (!swept) return;
  const double box = matching_box(roots().front());
  const double width =
      box * std::exp2(std::ceil(std::log2(std::max(1.0, translations_.sizes().maxCoeff() / box))));
  for (int axis = 0; axis < motion.dimension; ++axis) axes_[axis].width = width;
}

double PoseCells::matching_box(const PoseCell& cell) const {
  // A sweep bounds dozens of boxes for the price of one, so they are the smaller.
  constexpr double kBoxPerTurn = 0.55;
  const double turn = scale(cell) * half_diagonal(cell, motion_.dimension, motion_.rotation_axes());
  const double growth = scale_axis_ < 0 ? 0 : half_width(cell, scale_axis_);
  return kBoxPerTurn * mean_length_ * std::sqrt(turn * turn + growth * growth);
}

PoseCell PoseCells::narrowed(PoseCell cell, const std::array<std::int32_t, 3>& box, int halvings) const {
  for (int axis = 0; axis < motion_.dimension; ++axis) {
    cell.centre[axis] = std::ldexp(static_cast<float>(box[axis]) + 0.5F, -halvings);
    cell.halvings[axis] = static_cast<std::uint8_t>(halvings);
    cell.depth += halvings;
  }
  return cell;
}

std::vector<PoseCell> PoseCells::roots() const {
  PoseCell whole;
  whole.centre.fill(0.5F);
  std::vector<PoseCell> cells;
  for (const auto scale : {PoseCell::Scale::Lowest, PoseCell::Scale::Inside, PoseCell::Scale::Highest}) {
    whole.scale = scale;
    if (cells.empty() || scale_axis_ >= 0) cells.push_back(whole);
  }
  return cells;
}

double PoseCells::value(const PoseCell& cell, int axis) const {
  return axes_[axis].low + axes_[axis].width * cell.centre[axis];
}

double PoseCells::half_width(const PoseCell& cell, int axis) const {
  if (axis == scale_axis_ && cell.scale != PoseCell::Scale::Inside) return 0;
  return axes_[axis].width / static_cast<double>(2U << cell.halvings[axis]);
}

double PoseCells::half_diagonal(const PoseCell& cell, int first_axis, int count) const {
  double squared = 0;
  for (int axis = first_axis; axis < first_axis + count; ++axis)
    squared += std::pow(half_width(cell, axis), 2);
  return std::sqrt(squared);
}

double PoseCells::scale(const PoseCell& cell) const {
  if (cell.scale == PoseCell::Scale::Inside) return value(cell, scale_axis_);
  return cell.scale == PoseCell::Scale::Lowest ? motion_.min_scale : motion_.max_scale;
}

// A change of a rotation vector of length a turns by as much along the vector, but only by sinc(a / 2) across
// it.
double PoseCells::widest_turn(const PoseCell& cell) const {
  double squared_half = 0, least_squared_angle = 0, along = 0;
  for (int axis = motion_.dimension; axis < motion_.dimension + motion_.rotation_axes(); ++axis) {
    const double half = half_width(cell, axis), middle = std::abs(value(cell, axis));
    squared_half += half * half;
    least_squared_angle += std::pow(std::max(0.0, middle - half), 2);
    along += half * (middle + half);
  }
  if (along * along >= squared_half * least_squared_angle) return std::sqrt(squared_half);
  // The series stays above the square of sinc, for the least angle and for all larger ones of any cell.
  const double angles = std::min(least_squared_angle, M_PI * M_PI);
  const double across = 1 - angles / 12 + angles * angles / 360;
  return std::sqrt(across * squared_half + (1 - across) * along * along / least_squared_angle);
}

bool PoseCells::repeats_other_rotations(const PoseCell& cell) const {
  if (motion_.is_linear()) return false;
  double least_squared_angle = 0;
  for (int axis = motion_.dimension; axis < motion_.dimension + motion_.rotation_axes(); ++axis) {
    least_squared_angle += std::pow(std::max(0.0, std::abs(value(cell, axis)) - half_width(cell, axis)), 2);
  }
  return least_squared_angle > M_PI * M_PI;
}

bool PoseCells::split_from(int first_axis, const PoseCell& cell, std::vector<PoseCell>& halves) const {
  const int count = static_cast<int>(axes_.size());
  std::array<double, PoseCell::kMaxAxes> squared_move{};
  std::array<double, 2> group_total{};  // The translation's and the matrix's.
  for (int axis = first_axis; axis < count; ++axis) {
    double lever = axis < motion_.dimension ? 1 : mean_length_;
    if (axis >= motion_.dimension && axis != scale_axis_ && !motion_.is_linear()) lever *= scale(cell);
    squared_move[axis] = std::pow(lever * half_width(cell, axis), 2);
    group_total[axis < motion_.dimension ? 0 : 1] += squared_move[axis];
  }
  int widest = -1;
  double best_gain = 0;
  for (int axis = 0; axis < count; ++axis) {
    if (squared_move[axis] == 0 || cell.halvings[axis] == kMaxHalvings) continue;
    const double gain = squared_move[axis] / std::sqrt(group_total[axis < motion_.dimension ? 0 : 1]);
    if (gain > best_gain) widest = axis, best_gain = gain;
  }
  if (widest < 0) return false;
  for (const float side : {-1.0F, 1.0F}) {
    PoseCell half = cell;
    ++half.depth;
    half.centre[widest] += side / static_cast<float>(2U << ++half.halvings[widest]);
    if (!repeats_other_rotations(half)) halves.push_back(half);
  }
  return true;
}

CellReach PoseCells::reach(const PoseCell& cell) const {
  const int first = motion_.dimension;
  CellReach reach;
  for (int axis = 0; axis < first; ++axis) reach.centre.translation()(axis) = value(cell, axis);
  reach.shift = half_diagonal(cell, 0, first);
  if (motion_.is_linear()) {
    const int count = static_cast<int>(generators_.size());
    reach.centre.linear().setZero();
    for (int p = 0; p < count; ++p) reach.centre.linear() += value(cell, first + p) * generators_[p];
    reach.stretch = half_diagonal(cell, first, count);
  } else {
    const int turns = motion_.rotation_axes();
    Point turn = Point::Zero();
    for (int axis = 0; axis < turns; ++axis) turn(2 - axis) = value(cell, first + axis);
    const double size = scale(cell);
    const double size_reach = scale_axis_ < 0 ? 0 : half_width(cell, scale_axis_);
    const double versine = 1 - std::cos(std::min(M_PI, widest_turn(cell)));
    reach.centre.linear() = size * rotation_by(turn);
    reach.stretch = std::sqrt(size_reach * size_reach + 2 * size * (size + size_reach) * versine);
    // In 2D, rotations with a free scale form a plane.
    reach.bend = motion_.dimension == 2 && size_reach > 0 ? 0 : size * versine;
  }
  if (motion_.dimension == 2) reach.centre(2, 2) = 1;
  return reach;
}

bool PoseCells::holds(const PoseCell& cell, const Pose& pose) const {
  constexpr double kRounding = 1e-12;
  const double size = motion_.scale_of(pose);
  Eigen::Matrix3d rotation = pose.linear();
  rotation.topRows(motion_.dimension) /= size;
  const Point turn = rotation_vector(rotation);
  for (int axis = 0; axis < static_cast<int>(axes_.size()); ++axis) {
    double offset = size - scale(cell);
    if (axis < motion_.dimension) {
      offset = pose.translation()(axis) - value(cell, axis);
    } else if (axis != scale_axis_) {
      offset = turn(2 - (axis - motion_.dimension)) - value(cell, axis);
    }
    if (std::abs(offset) > half_width(cell, axis) + kRounding) return false;
  }
  const bool at_an_end = std::min(size - motion_.min_scale, motion_.max_scale - size) <= kRounding;
  return cell.scale != PoseCell::Scale::Inside || !at_an_end;
}

CostTerms PoseCells::bounding_cost(const CellReach& reach, double order, double best_energy) const {
  // Derived in docs/certified.md. A linear model's fit may be clamped, so its residuals prove nothing.
  if (motion_.is_linear() || !std::isfinite(best_energy)) order = 0;
  CostTerms terms = distance_cost(reach.centre);
  terms.slack = (1 - order) * reach.shift;
  terms.radial_slack = (1 - order) * reach.stretch;
  if (order == 0) return terms;

  const double shift = order * reach.shift;
  const double stretch = order * reach.stretch;
  for (int axis = 0; axis < 3; ++axis) terms.quadratic[axis][axis] = -stretch * stretch;
  terms.constant = -shift * shift;
  if (centroid_reach_ < mean_length_) {
    terms.constant -= 2 * shift * stretch * centroid_reach_;
  } else {
    terms.radial = -2 * shift * stretch;
  }
  terms.constant -= 2 * order * reach.bend * std::sqrt(best_energy * largest_spread_) / pairs_;
  return terms;
}

}  // namespace pcl::concave
