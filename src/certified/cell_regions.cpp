#include "certified/cell_regions.h"

#include <algorithm>
#include <optional>

namespace pcl::concave {
namespace {

constexpr std::size_t kCellsPerTask = 64;
constexpr std::size_t kPartsPerTask = 8;
/// As fine as still leaves the field in a processor's cache.
constexpr std::size_t kFieldCells2d = 1'000'000;
constexpr std::size_t kFieldCells3d = 4'000'000;
/// Even large cells gain a little from the second-order bound.
constexpr double kLeastOrder = 0.1;
/// In radii. In wider cells most pairs cost nothing, and matching one to one adds little.
constexpr double kWidestAssigned = 0.5;
/// Shrinking a cell this many times takes hundreds of nodes, which cost more than one assignment.
constexpr double kShrinkWorthAssigning = 4;
/// An assignment this small costs no more than a few nodes, so it is always solved.
constexpr int kTinyMatrix = 200;
/// Filling this many cells of the field takes about as long as bounding a node.
constexpr std::size_t kFieldCellsPerNode = 32;
/// Sweeps repay their set-up only in long searches, and only where leaving points unmatched makes the range
/// of translations wide. With few pairs, assignments are as quick and bound better.
constexpr std::size_t kFewestSweptNodes = 50'000;
constexpr int kFewestSweptPairs = 16;
constexpr int kFullCharge = 15;
/// In RMS distances at the cutoff. With smaller boxes, the second-order bound prunes more than a sweep does.
constexpr double kLastSweptBox = 0.3;

bool is_worth_sweeping(const PointSets& sets, const Motion& motion, std::size_t node_limit) {
  if (motion.is_linear() || node_limit < kFewestSweptNodes) return false;
  return sets.has_dense_target() || (sets.pairs >= kFewestSweptPairs && sets.pairs < sets.rows());
}

/// The bound is best if this is the distance of the dearest pair in a cell that is just pruned. The wider the
/// cell, the more pairs cost nothing, and the dearer that one is. `cutoff_distance` is the RMS distance of a
/// pair at the cutoff.
double farthest_charged(double box_side, double cutoff_distance) {
  return std::min(1.7 * cutoff_distance + 0.8 * box_side, 4.5 * cutoff_distance);
}

}  // namespace

CellRegions::CellRegions(const PointSets& sets, const Energy& energy, std::size_t node_limit,
                         BatchSolver& solver, const Control& control)
    : sets_(sets),
      energy_(energy),
      node_limit_(node_limit),
      solver_(solver),
      control_(control),
      sweeps_(is_worth_sweeping(sets, energy.motion(), node_limit)),
      cells_(sets, energy.motion(), PoseCells::matched_centroids(sets), sweeps_) {}

std::vector<SweptCell> CellRegions::roots(Incumbent& best) {
  if (!std::isfinite(best.energy))
    best = descend(sets_, energy_, cells_.reach(cells_.roots().front()).centre, control_);
  // Zero bounds any energy, and no root does better.
  if (sweeps_) return swept_.emplace(cells_, sets_, energy_.motion().dimension).roots();
  std::vector<SweptCell> nodes;
  for (const PoseCell& cell : cells_.roots()) nodes.push_back({cell, {}});
  return nodes;
}

bool CellRegions::split(const SweptCell& node, std::vector<SweptCell>& parts) const {
  if (!node.windows.empty()) {
    if (swept_->box_side(node.level) < kLastSweptBox * cutoff_distance_ || !swept_->split(node, parts))
      swept_->append_plain(node, 1, parts);
    return true;
  }
  std::vector<PoseCell> halves;
  if (!cells_.split(node, halves)) return false;
  for (const PoseCell& half : halves) parts.push_back({half, {}});
  return true;
}

// For any threshold t, the k smallest costs sum to at least those of all n points, each capped at t, less (n
// - k) t.
void CellRegions::sweep(SweptCell& part, double cutoff, std::vector<SweptCell>& alive) const {
  swept_->for_each_piece(
      part, [&](SweptCell& piece, const CellReach& reach, const std::vector<Window>& windows) {
        const double quantum = swept_->quantum(piece.level);
        const int steps = std::clamp(
            static_cast<int>(
                std::lround(farthest_charged(swept_->box_side(piece.level), cutoff_distance_) / quantum)),
            1, 15);
        Charges charges;
        for (int apart = 0; apart < 16; ++apart)
          charges[apart] =
              static_cast<std::uint8_t>(std::min(kFullCharge, kFullCharge * apart * apart / (steps * steps)));
        const double unit = std::pow(steps * quantum, 2) / kFullCharge;
        const int free = kFullCharge * (sets_.rows() - sets_.pairs);
        const int limit = free + static_cast<int>(std::min<double>(cutoff / unit, kFullCharge * sets_.pairs));

        const TranslationSweep& placed = swept_->place(piece, reach, 0, reach.stretch);
        int least = limit;
        for (const Window& window : windows) {
          TranslationSweep::Totals totals;
          const std::uint64_t live = placed.sweep(window, charges, limit, totals);
          if (live == 0) continue;
          piece.windows.reserve(windows.size());
          piece.windows.push_back({window.start, live});
          for_each_box(live, [&](int box) { least = std::min<int>(least, totals[box]); });
        }
        piece.bound = std::max(piece.bound, unit * (least - free));
        if (!piece.windows.empty()) alive.push_back(std::move(piece));
      });
}

std::optional<CostTerms> CellRegions::screen(SweptCell& node, double cutoff, double best_energy) const {
  const auto rms = [&](double energy) { return std::sqrt(std::max(0.0, energy) / sets_.pairs); };
  const CellReach reach = cells_.reach(node);
  const double typical = cells_.typical_reach(reach);
  const double order = std::clamp(rms(best_energy) / typical, kLeastOrder, 1.0);
  CostTerms terms = cells_.bounding_cost(reach, order, best_energy);
  node.bound = std::max(node.bound, (*nearest_)(terms));
  if (node.bound >= cutoff) return std::nullopt;
  if (sets_.rows() * sets_.columns() > kTinyMatrix) {
    if (typical > kWidestAssigned) return std::nullopt;
    // Nearest neighbours would settle this cell once its reach is about this margin.
    const double margin = rms((*nearest_)(distance_cost(reach.centre))) - rms(cutoff);
    // Two points seldom want the same partner in a dense target, so there any margin will do.
    if (sets_.has_dense_target() ? margin > 0 : typical < kShrinkWorthAssigning * margin) return std::nullopt;
  }
  terms.cutoff = cutoff;
  return terms;
}

void CellRegions::bound(std::vector<SweptCell>& nodes, double cutoff, Incumbent& best) {
  const auto first_swept = std::stable_partition(nodes.begin(), nodes.end(),
                                                 [](const Node& node) { return node.windows.empty(); });
  std::vector<SweptCell> swept(std::make_move_iterator(first_swept), std::make_move_iterator(nodes.end()));
  nodes.erase(first_swept, nodes.end());
  if (!nodes.empty()) bound_plain(nodes, cutoff, best);
  if (swept.empty()) return;

  cutoff_distance_ = std::sqrt(std::max(0.0, cutoff) / sets_.pairs);
  swept_->prepare(
      swept, [&](double side) { return farthest_charged(side, cutoff_distance_); }, true);
  std::vector<std::vector<SweptCell>> alive(swept.size() / kPartsPerTask + 1);
  control_.for_chunks(swept.size(), kPartsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end; ++index)
      sweep(swept[index], cutoff, alive[begin / kPartsPerTask]);
  });
  for (auto& pieces : alive) std::move(pieces.begin(), pieces.end(), std::back_inserter(nodes));
  nodes.emplace_back().bound = cutoff;  // It stands for the boxes that were ruled out.
}

void CellRegions::bound_plain(std::vector<SweptCell>& nodes, double cutoff, Incumbent& best) {
  if (!nearest_) {
    const std::size_t most = energy_.motion().dimension == 2 ? kFieldCells2d : kFieldCells3d;
    nearest_.emplace(sets_,
                     std::clamp<std::size_t>(node_limit_, 1, most / kFieldCellsPerNode) * kFieldCellsPerNode,
                     control_);
  }
  struct Undecided {
    std::vector<PoseCell*> nodes;
    std::vector<CostTerms> problems;
  };
  std::vector<Undecided> of_task(nodes.size() / kCellsPerTask + 1);
  control_.for_chunks(nodes.size(), kCellsPerTask, [&](std::size_t begin, std::size_t end) {
    Undecided& undecided = of_task[begin / kCellsPerTask];
    for (std::size_t index = begin; index < end; ++index) {
      if (const auto problem = screen(nodes[index], cutoff, best.energy)) {
        undecided.nodes.push_back(&nodes[index]);
        undecided.problems.push_back(*problem);
      }
    }
  });

  std::vector<CostTerms> problems;
  for (const Undecided& part : of_task)
    problems.insert(problems.end(), part.problems.begin(), part.problems.end());
  const std::vector<Solution> solutions = solver_.solve(sets_, problems, nullptr);
  auto solution = solutions.begin();
  for (const Undecided& part : of_task) {
    for (PoseCell* node : part.nodes) node->bound = std::max(node->bound, solution++->bound);
  }
  improve(solutions, best);
}

void CellRegions::improve(const std::vector<Solution>& solutions, Incumbent& best) const {
  std::vector<Fit> fits(solutions.size());
  control_.for_chunks(fits.size(), kCellsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end; ++index) {
      if (solutions[index].complete) fits[index] = energy_.fit(solutions[index].moments);
    }
  });
  const auto lowest = std::min_element(fits.begin(), fits.end(),
                                       [](const Fit& a, const Fit& b) { return a.energy < b.energy; });
  // One descent a batch costs little, and finds a better basin long before its cells are small.
  if (lowest != fits.end() && std::isfinite(lowest->energy)) {
    best.improve(descend(sets_, energy_, lowest->pose, control_));
  }
}

}  // namespace pcl::concave
