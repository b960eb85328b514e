#include "certified/fit_regions.h"

#include <algorithm>
#include <utility>

#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kPartsPerSweepTask = 16;
constexpr std::size_t kSuspectsPerBatch = 4;
/// In radii. Refinement finds a pose from the centre of a cell that moves points less than this.
constexpr double kWidestSuspect = 0.2;
/// Beside a known pose there is no hurry: most cells that would be refined in vain are ruled out before they
/// are this fine.
constexpr double kWidestFurtherSuspect = 0.05;
/// Cells this much finer than the tolerance would not be ruled out by splitting them further.
constexpr double kFinestBlur = 0.25;
/// Placing the points for a cell, and queueing it, takes as long as reading this many runs.
constexpr std::size_t kReadsPerCell = 100, kReadsPerRefinedPoint = 2000;

constexpr Charges kOneIfOff = {0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
constexpr Charges kByDistance = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

/// The centroid of points that are near the target is near its bounds.
Eigen::AlignedBox3d bounds_within(const PointSets& sets, double tolerance) {
  Eigen::AlignedBox3d box;
  for (int at = 0; at < sets.columns(); ++at) box.extend(Point(sets.target_point(at)));
  return {box.min().array() - tolerance, box.max().array() + tolerance};
}

Spread source_spread(const PointSets& sets) {
  Points points;
  for (int at = 0; at < sets.rows(); ++at) points.emplace_back(sets.source_point(at));
  return Spread(points);
}

/// Whether all of a cell's rotations are beyond the limit.
bool turns_too_far(const CellReach& reach, const Motion& motion) {
  if (!motion.limits.limits_rotation()) return false;
  // The stretch is at least the chord of the cell's widest turn.
  const double turn = 2 * std::asin(std::min(1.0, reach.stretch / motion.min_scale / 2));
  return !motion.limits.allows_rotation(reach.centre.linear(), turn + kNegligibleLength);
}

template <class Item>
void move_onto(std::vector<Item>& all, std::vector<Item>& more) {
  std::move(more.begin(), more.end(), std::back_inserter(all));
}

}  // namespace

FitRegions::FitRegions(const PointSets& sets, const Motion& motion, Referee& referee, const Control& control)
    : sets_(sets),
      motion_(motion),
      referee_(referee),

      control_(control),
      cells_(sets, motion, bounds_within(sets, referee.claim().tolerance), true),
      swept_(cells_, sets, motion.dimension),
      source_(source_spread(sets)) {}

std::vector<SweptCell> FitRegions::roots() {
  std::vector<Node> roots;
  if (!std::exchange(started_, true)) {
    roots = swept_.roots();
    // The ends of a scale range are cells of their own only for the sake of another bound.
    if (roots.size() > 1) roots = {roots[1]};
  }
  for (Node& cell : std::exchange(set_aside_, {})) {
    Node known = take_known(cell, cells_.reach(cell));
    if (!known.windows.empty()) set_aside_.push_back(std::move(known));
    if (!cell.windows.empty()) roots.push_back(std::move(cell));
  }
  return roots;
}

bool FitRegions::split(const Node& node, std::vector<Node>& parts) {
  if (referee_.ends_pass(reads_)) return false;
  // The blur is at least the boxes' own, which is quicker to know.
  const double finest = kFinestBlur * referee_.claim().tolerance;
  if (swept_.box_reach(node.level) > finest / 2 && swept_.split(node, parts)) return true;
  parts.push_back(node);
  parts.back().last = true;
  return true;
}

double FitRegions::blur_of(const Node& cell, const CellReach& reach) const {
  return swept_.box_reach(cell.level) + reach.stretch * std::hypot(source_.radius(), source_.centroid.norm());
}

SweptCell FitRegions::take_known(Node& cell, const CellReach& reach) const {
  Node near{cell, {}, cell.level};
  for (const Pose& known : referee_.claim().known) {
    const double room = Claim::kNear * motion_.scale_of(known) * source_.radius() - blur_of(cell, reach);
    if (room <= 0) continue;
    // The displacement has a part that the rotations make about the centroid, and the rest is that of the
    // centroid.
    const Pose turned = make_pose(reach.centre.linear(), source_.centroid, known * source_.centroid);
    const double squared_room = room * room - std::pow(source_.displacement(turned, known), 2);
    if (squared_room <= 0) continue;
    for (Window& window : cell.windows) {
      std::uint64_t inside = 0;
      for_each_box(window.live, [&](int box) {
        const double squared =
            (swept_.box_centre(cell.level, window, box) - turned.translation()).squaredNorm();
        inside |= static_cast<std::uint64_t>(squared < squared_room) << box;
      });
      if (inside != 0) near.windows.push_back({window.start, inside});
      window.live &= ~inside;
    }
  }
  const auto is_empty = [](const Window& window) { return window.live == 0; };
  cell.windows.erase(std::remove_if(cell.windows.begin(), cell.windows.end(), is_empty), cell.windows.end());
  return near;
}

FitRegions::Suspect FitRegions::best_box(const Node& cell, const CellReach& reach) const {
  const TranslationSweep& placed = swept_.place(cell, reach, 0, 0);
  Suspect best{reach.centre, -HUGE_VAL, blur_of(cell, reach)};
  for (const Window& window : cell.windows) {
    TranslationSweep::Totals totals;
    for_each_box(placed.sweep(window, kByDistance, INT16_MAX, totals), [&](int box) {
      if (-totals[box] <= best.score) return;
      best.score = -totals[box];
      best.pose.translation() = swept_.box_centre(cell.level, window, box);
    });
  }
  return best;
}

Window FitRegions::within_limits(Window window, int level, const CellReach& reach) const {
  const MotionLimits& limits = motion_.limits;
  if (!limits.limits_translation()) return window;
  const double blur = swept_.box_reach(level) + reach.stretch * limits.pivot().norm();
  for_each_box(window.live, [&](int box) {
    const Point place = reach.centre.linear() * limits.pivot() + swept_.box_centre(level, window, box);
    if (!limits.may_land(limits.pivot(), place, motion_.max_scale, blur))
      window.live ^= std::uint64_t{1} << box;
  });
  return window;
}

void FitRegions::sweep(Node& part, Findings& findings) const {
  const Claim& claim = referee_.claim();
  swept_.for_each_piece(part, [&](Node& piece, const CellReach& reach, const std::vector<Window>& windows) {
    if (turns_too_far(reach, motion_)) return;
    const TranslationSweep& placed = swept_.place(piece, reach, claim.tolerance, reach.stretch);
    int fewest = claim.strays;
    for (const Window& window : windows) {
      TranslationSweep::Totals strays;
      const Window allowed = within_limits(window, piece.level, reach);
      const std::uint64_t live =
          allowed.live == 0 ? 0 : placed.sweep(allowed, kOneIfOff, claim.strays, strays);
      if (live == 0) continue;
      piece.windows.reserve(windows.size());
      piece.windows.push_back({window.start, live});
      for_each_box(live, [&](int box) { fewest = std::min<int>(fewest, strays[box]); });
    }
    findings.reads += kReadsPerCell + windows.size() * sets_.rows();
    if (piece.windows.empty()) return;
    piece.bound = std::max<double>(piece.bound, fewest);
    piece.last = part.last;
    Node known = take_known(piece, reach);
    if (!known.windows.empty()) findings.set_aside.push_back(std::move(known));
    if (piece.windows.empty()) return;
    const double widest = claim.known.empty() ? kWidestSuspect : kWidestFurtherSuspect;
    if (part.last || blur_of(piece, reach) < widest * motion_.scale_of(reach.centre) * source_.radius())
      findings.suspects.push_back(best_box(piece, reach));
    findings.alive.push_back(std::move(piece));
  });
}

void FitRegions::bound(std::vector<Node>& nodes) {
  swept_.prepare(
      nodes, [&](double /*side*/) { return referee_.claim().tolerance; }, false);
  std::vector<Findings> of_task(nodes.size() / kPartsPerSweepTask + 1);
  control_.for_chunks(nodes.size(), kPartsPerSweepTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end; ++index)
      sweep(nodes[index], of_task[begin / kPartsPerSweepTask]);
  });
  nodes.clear();
  std::vector<Suspect> suspects;
  for (Findings& findings : of_task) {
    move_onto(nodes, findings.alive);
    move_onto(set_aside_, findings.set_aside);
    move_onto(suspects, findings.suspects);
    reads_ += findings.reads;
  }
  const auto is_last = [](const Node& node) { return node.last; };
  const bool unresolved = std::any_of(nodes.begin(), nodes.end(), is_last);
  const Claim earlier = referee_.claim();
  examine(std::move(suspects), unresolved);
  // Such a cell is swept again for as long as the claim changes.
  const Claim& claim = referee_.claim();
  if (!unresolved || claim.tolerance < earlier.tolerance || claim.strays < earlier.strays ||
      claim.known.size() > earlier.known.size())
    return;
  dropped_ = true;
  nodes.erase(std::remove_if(nodes.begin(), nodes.end(), is_last), nodes.end());
}

void FitRegions::examine(std::vector<Suspect> suspects, bool unresolved) {
  std::vector<Pose> chosen;
  for (const int index : best_first(suspects)) {
    if (chosen.size() == kSuspectsPerBatch) break;
    const Suspect& suspect = suspects[index];
    const auto is_near = [&](const Pose& pose, double within) {
      return (pose.translation() - suspect.pose.translation()).norm() < within &&
             source_.displacement(pose, suspect.pose) < within;
    };
    const auto repeats = [&](const Pose& tried) { return is_near(tried, suspect.blur); };
    if (std::any_of(tried_.rbegin(), tried_.rend(), repeats)) continue;
    chosen.push_back(suspect.pose);
    tried_.push_back(suspect.pose);
  }
  if (!chosen.empty() || unresolved) referee_.examine(chosen, unresolved);
  reads_ += chosen.size() * kReadsPerRefinedPoint * sets_.rows();
}

void FitRegions::report(const Exploration& state) const {
  control_.report({"searching", 0, state.nodes});
}

}  // namespace pcl::concave
