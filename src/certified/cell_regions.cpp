#include "certified/cell_regions.h"

#include <algorithm>
#include <optional>

namespace pcl::concave {
namespace {

constexpr std::size_t kCellsPerTask = 64;
/// As fine as still leaves the field in a processor's cache.
constexpr std::size_t kFieldCells2d = 1'000'000;
constexpr std::size_t kFieldCells3d = 4'000'000;
/// Even large cells gain a little from the second-order bound.
constexpr double kLeastOrder = 0.1;
/// In radii. In wider cells most pairs cost nothing, and matching one to one adds little.
constexpr double kWidestAssigned = 0.1;
/// Without sweeps the search is short or its points are far apart, and assignments help sooner.
constexpr double kWidestAssignedUnswept = 0.5;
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

}  // namespace

CellRegions::CellRegions(const PointSets& sets, const Energy& energy, std::size_t node_limit,
                         BatchSolver& solver, const Control& control)
    : sets_(sets),
      energy_(energy),
      node_limit_(node_limit),
      solver_(solver),
      control_(control),
      sweeps_(node_limit >= kFewestSweptNodes && sets.pairs >= kFewestSweptPairs && sets.pairs < sets.rows()),
      cells_(sets, energy.motion(),
             sweeps_ ? TranslationSweep::finest_box(sets, energy.motion().dimension) : 0) {}

std::vector<PoseCell> CellRegions::roots(Incumbent& best) {
  std::vector<PoseCell> nodes = cells_.roots();  // Zero bounds any energy, and no root does better.
  if (!std::isfinite(best.energy))
    best = descend(sets_, energy_, cells_.reach(nodes.front()).centre, control_);
  return nodes;
}

std::optional<CostTerms> CellRegions::screen(PoseCell& node, double cutoff, double best_energy) const {
  const auto rms = [&](double energy) { return std::sqrt(std::max(0.0, energy) / sets_.pairs); };
  const CellReach reach = cells_.reach(node);
  const double typical = cells_.typical_reach(reach);
  const double order = std::clamp(rms(best_energy) / typical, kLeastOrder, 1.0);
  CostTerms terms = cells_.bounding_cost(reach, order, best_energy);
  if (sweep_) {
    node.bound = std::max(node.bound, sweep_->bound(cells_.bounding_cost(reach, 0, best_energy),
                                                    cells_.translation_half_widths(node)));
    if (node.bound >= cutoff || reach.shift > kWidestAssigned) return std::nullopt;
  }
  node.bound = std::max(node.bound, field_->bound(terms));
  if (node.bound >= cutoff) return std::nullopt;
  if (sets_.rows() * sets_.columns() > kTinyMatrix) {
    if (typical > (sweep_ ? kWidestAssigned : kWidestAssignedUnswept)) return std::nullopt;
    // Nearest neighbours would settle this cell once its reach is about this margin.
    const double margin = rms(field_->bound(distance_cost(reach.centre))) - rms(cutoff);
    if (typical < kShrinkWorthAssigning * margin) return std::nullopt;
  }
  terms.cutoff = cutoff;
  return terms;
}

void CellRegions::bound(std::vector<PoseCell>& nodes, double cutoff, Incumbent& best) {
  if (!field_) {
    const std::size_t most = energy_.motion().dimension == 2 ? kFieldCells2d : kFieldCells3d;
    field_.emplace(sets_,
                   std::clamp<std::size_t>(node_limit_, 1, most / kFieldCellsPerNode) * kFieldCellsPerNode,
                   control_);
    const std::array<double, 3> whole = cells_.translation_half_widths(cells_.roots().front());
    const double widest = 2 * *std::max_element(whole.begin(), whole.end());
    if (sweeps_) sweep_.emplace(sets_, energy_.motion().dimension, widest, cutoff, control_);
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
