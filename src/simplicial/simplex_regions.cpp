#include "simplicial/simplex_regions.h"

#include <algorithm>
#include <stdexcept>

#include "simplicial/column_generation.h"
#include "simplicial/moment_space.h"

namespace pcl::concave {
namespace {

/// The paper's epsilon_0: the margin by which a chosen H makes A + H positive definite.
constexpr double kConcavityMargin = 1e-5;
constexpr std::size_t kDescentStarts = 64;
/// Master programs kept in memory at once. Their pricing problems form one batch.
constexpr std::size_t kProgramsPerGroup = 128;

}  // namespace

SimplexRegions::SimplexRegions(const PointSets& sets, const Motion& motion,
                               std::optional<Regulariser> regulariser, const SimplicialOptions& options,
                               BatchSolver& solver, const Control& control)
    : sets_(sets),
      options_(options),
      solver_(solver),
      control_(control),
      energy_(motion, sets.pairs),
      space_(make_moment_space(sets, moment_features(motion, regulariser.has_value()))) {
  if (regulariser) {
    choose_weight(*regulariser);
  } else {
    orthants_ = solver.enclose_orthants(sets, space_, energy_.form());
  }
  control.trace("enclose", std::to_string(orthants_.size()) + " orthants");
}

void SimplexRegions::choose_weight(Regulariser regulariser) {
  const Motion motion = energy_.motion();
  const auto parameters = static_cast<Eigen::Index>(motion.generators().size());
  const bool given = regulariser.weight.size() > 0;
  if (!given) regulariser.weight = Eigen::MatrixXd::Zero(parameters, parameters);
  orthants_ = solver_.enclose_orthants(sets_, space_, Energy(motion, sets_.pairs, regulariser).form());

  // The region where A + H is positive definite is convex, so the vertices decide for the whole simplex.
  double least = HUGE_VAL;
  for (const OrthantSimplex& simplex : orthants_) least = std::min(least, simplex.least_curvature);
  if (given && least <= 0) {
    throw std::invalid_argument(
        "the prior weight is too small to keep the energy concave: raise it, or leave it to be chosen");
  }
  if (!given) regulariser.weight.diagonal().setConstant(kConcavityMargin - std::min(least, 0.0));
  energy_ = Energy(motion, sets_.pairs, regulariser);
}

std::vector<SimplexRegions::Node> SimplexRegions::roots(Incumbent& best) {
  std::vector<Node> nodes(orthants_.size());
  for (std::uint32_t orthant = 0; orthant < nodes.size(); ++orthant) nodes[orthant].orthant = orthant;
  if (control_.interrupted()) return nodes;  // Some simplexes were never computed.
  if (options_.bound == Bound::LinearProgram) {
    bound(nodes, HUGE_VAL, best);
  } else {
    bound_roots_fast(nodes, best);
  }
  control_.trace("bound_orthants", "");
  return nodes;
}

void SimplexRegions::bound_roots_fast(std::vector<Node>& nodes, Incumbent& best) {
  const std::vector<Solution> solutions = solver_.bound_orthants(sets_, space_, energy_.form(), orthants_);
  // Few get among the best fits, and all threads can tell which.
  std::vector<double> energies(solutions.size());
  control_.for_each(solutions.size(), [&](std::size_t at) {
    energies[at] = solutions[at].complete ? energy_.fit(solutions[at].moments).energy : HUGE_VAL;
  });
  for (Node& node : nodes) {
    node.bound = solutions[node.orthant].bound;
    if (best_fits_.size() == kDescentStarts && energies[node.orthant] > best_fits_.back().energy) continue;
    if (!record(solutions[node.orthant], best)) continue;
    // Only moments come back from the loop, so the few matchings that matter are solved again.
    const CostTerms problem =
        orthant_envelope(space_, energy_.form(), node.orthant, orthants_[node.orthant].leg);
    best.improve(evaluate(sets_, energy_, solve_matching(sets_, problem)));
  }
}

bool SimplexRegions::split(const Node& node, std::vector<Node>& halves) const {
  if (node.depth >= options_.max_depth || space_.dimension == 0) return false;
  for (const std::uint64_t side : {0U, 1U}) {
    halves.push_back(
        {node.bound, node.depth + 1, node.orthant, node.path | side << node.depth, node.mixture});
  }
  return true;
}

void SimplexRegions::bound(std::vector<Node>& nodes, double cutoff, Incumbent& best) {
  if (options_.bound == Bound::Fast) return bound_fast(nodes, best);
  std::vector<Node*> group;
  for (Node& node : nodes) {
    group.push_back(&node);
    if (group.size() < kProgramsPerGroup && &node != &nodes.back()) continue;
    if (!control_.interrupted()) bound_by_linear_programs(group, std::min(cutoff, best.energy), best);
    group.clear();
  }
}

void SimplexRegions::bound_fast(std::vector<Node>& nodes, Incumbent& best) {
  std::vector<Node*> sound;  // A degenerate simplex keeps its parent's bound.
  std::vector<CostTerms> problems;
  for (Node& node : nodes) {
    const Simplex simplex = simplex_of(node);
    if (const auto barycentric = simplex.barycentric()) {
      sound.push_back(&node);
      problems.push_back(interpolating_cost(space_, sets_.pairs, *barycentric,
                                            simplex.vertex_energies(space_, energy_.form())));
    }
  }
  const std::vector<Solution> solutions = solve(problems, best);
  for (std::size_t index = 0; index < sound.size(); ++index) {
    sound[index]->bound = std::max(sound[index]->bound, solutions[index].bound);
  }
}

void SimplexRegions::bound_by_linear_programs(const std::vector<Node*>& nodes, double cutoff,
                                              Incumbent& best) {
  std::vector<std::pair<Node*, std::unique_ptr<ColumnGeneration>>> open;
  for (Node* node : nodes) {
    const Simplex simplex = simplex_of(*node);
    if (const auto barycentric = simplex.barycentric()) {
      open.emplace_back(
          node, std::make_unique<ColumnGeneration>(space_, sets_.pairs, *barycentric,
                                                   simplex.vertex_energies(space_, energy_.form()),
                                                   node->mixture ? *node->mixture : std::vector<Moments>()));
    }
  }
  while (!open.empty()) {
    std::vector<CostTerms> problems;
    problems.reserve(open.size());
    for (const auto& [node, program] : open) problems.push_back(program->pricing_problem());
    const std::vector<Solution> solutions = solve(problems, best);
    for (std::size_t index = 0; index < open.size(); ++index) {
      auto& [node, program] = open[index];
      const Solution& solution = solutions[index];
      node->bound = std::max(node->bound, solution.bound);
      if (solution.complete && node->bound < cutoff && program->add_priced(solution.moments)) continue;
      if (node->bound < cutoff) node->mixture = std::make_shared<std::vector<Moments>>(program->mixture());
      program.reset();
    }
    open.erase(std::remove_if(open.begin(), open.end(), [](const auto& entry) { return !entry.second; }),
               open.end());
  }
}

std::vector<Solution> SimplexRegions::solve(const std::vector<CostTerms>& problems, Incumbent& best) {
  std::vector<Matching> matchings;
  std::vector<Solution> solutions = solver_.solve(sets_, problems, &matchings);
  for (std::size_t index = 0; index < solutions.size(); ++index) {
    if (record(solutions[index], best)) best.improve(evaluate(sets_, energy_, std::move(matchings[index])));
  }
  return solutions;
}

bool SimplexRegions::record(const Solution& solution, const Incumbent& best) {
  if (!solution.complete) return false;
  const Fit fit = energy_.fit(solution.moments);
  const auto place = std::lower_bound(best_fits_.begin(), best_fits_.end(), fit.energy,
                                      [](const Fit& known, double energy) { return known.energy < energy; });
  if (place == best_fits_.end() || place->energy != fit.energy) best_fits_.insert(place, fit);
  if (best_fits_.size() > kDescentStarts) best_fits_.pop_back();
  return fit.energy < best.energy;
}

Simplex SimplexRegions::simplex_of(const Node& node) const {
  Simplex simplex(space_.dimension, node.orthant, orthants_[node.orthant].leg);
  for (int depth = 0; depth < node.depth; ++depth) simplex.bisect(((node.path >> depth) & 1U) != 0);
  return simplex;
}

std::vector<Pose> SimplexRegions::best_poses() const {
  std::vector<Pose> poses;
  poses.reserve(best_fits_.size());
  for (const Fit& fit : best_fits_) poses.push_back(fit.pose);
  return poses;
}

}  // namespace pcl::concave
