#include <algorithm>

#include "assignment/batch_solver.h"
#include "assignment/orthant_prices.h"

namespace pcl::concave {
namespace {

/// One thread's memory, reused from problem to problem.
struct Workspace {
  AssignmentSolver solver;
  std::vector<RowTerms> rows;
  /// Which source and target points the solver's rows and columns stand for.
  std::vector<int> row_origin, column_origin;
  LaneVector<float> row_costs, column_costs;
  std::vector<float> sorted;
  PointColumns columns;
  Matching matching;
};

Workspace& workspace_for(const PointSets& sets, const CostTerms& terms) {
  thread_local Workspace work;
  work.rows.resize(sets.rows());
  for (int i = 0; i < sets.rows(); ++i)
    work.rows[i] = row_terms(terms, sets.source_point(i), sets.target_reach);
  return work;
}

double safe(double cost) {
  return cost - kFloatSlop * std::abs(cost);
}

double sum_of_cheapest(const LaneVector<float>& costs, int count, std::vector<float>& sorted) {
  sorted.assign(costs.begin(), costs.end());
  std::nth_element(sorted.begin(), sorted.begin() + count, sorted.end());
  double sum = 0;
  for (int rank = 0; rank < count; ++rank) sum += safe(sorted[rank]);
  return sum;
}

/// Lists the lines (rows or columns) that a matching cheaper than `cutoff` could use, given each line's
/// cheapest entry: with the k - 1 cheapest other lines, such a line still stays below the cutoff.
void list_usable(const LaneVector<float>& cheapest, int pairs, double cutoff, std::vector<float>& sorted,
                 std::vector<int>& usable) {
  const double room = cutoff - sum_of_cheapest(cheapest, pairs - 1, sorted);
  usable.clear();
  for (std::size_t line = 0; line < cheapest.size(); ++line) {
    if (safe(cheapest[line]) < room) usable.push_back(static_cast<int>(line));
  }
}

/// Drops the rows and columns of a distance cost that cannot be used. False if too few are left.
bool drop_unusable(const PointSets& sets, double cutoff, Workspace& work) {
  cheapest_distance_costs(work.rows, sets.target_columns, work.row_costs, work.column_costs);
  list_usable(work.row_costs, sets.pairs, cutoff, work.sorted, work.row_origin);
  list_usable(work.column_costs, sets.pairs, cutoff, work.sorted, work.column_origin);
  const int rows = static_cast<int>(work.row_origin.size());
  const int columns = static_cast<int>(work.column_origin.size());
  if (std::min(rows, columns) < sets.pairs) return false;
  for (int i = 0; i < rows; ++i) work.rows[i] = work.rows[work.row_origin[i]];
  work.rows.resize(rows);
  work.columns.reset(columns);
  for (int j = 0; j < columns; ++j) work.columns.set(j, sets.target_point(work.column_origin[j]));
  return true;
}

Solution solve_problem(const PointSets& sets, const CostTerms& terms, Matching* matching) {
  Workspace& work = workspace_for(sets, terms);
  Solution solution;
  const bool reduced = terms.kind == CostTerms::Kind::Distance && std::isfinite(terms.cutoff);
  if (reduced && !drop_unusable(sets, terms.cutoff, work)) {
    solution.bound = terms.cutoff;
    return solution;
  }
  fill_costs(terms, work.rows, reduced ? work.columns : sets.target_columns, work.solver);
  solution.complete = work.solver.solve(sets.pairs, terms.cutoff) == sets.pairs;
  solution.bound = work.solver.dual_bound(sets.pairs);
  // Of the matchings through dropped lines, all that is known is that they reach the cutoff.
  if (reduced) solution.bound = std::min(solution.bound, terms.cutoff);
  if (!solution.complete) return solution;

  work.matching = work.solver.column_of_row();
  if (reduced) {
    work.matching.assign(sets.rows(), -1);
    for (std::size_t i = 0; i < work.rows.size(); ++i) {
      const int column = work.solver.column_of_row()[i];
      if (column >= 0) work.matching[work.row_origin[i]] = work.column_origin[column];
    }
  }
  solution.moments = sets.moments(work.matching);
  if (matching != nullptr) *matching = work.matching;
  return solution;
}

/// Nearly all columns of a dense target are too far from every row to be used, and a cutoff drops those. It
/// starts near the nearest neighbours' total, and rises until a matching is below it.
Matching match_into_dense(const PointSets& sets, CostTerms terms) {
  constexpr double kLeastCutoff = 1e-10;
  Workspace& work = workspace_for(sets, terms);
  cheapest_distance_costs(work.rows, sets.target_columns, work.row_costs, work.column_costs);
  terms.cutoff = std::max(kLeastCutoff, sum_of_cheapest(work.row_costs, sets.pairs, work.sorted));
  Matching matching;
  do terms.cutoff *= 2;
  while (!solve_problem(sets, terms, &matching).complete);
  return matching;
}

/// Solves an orthant's problem from the prices that its neighbours foretell. Returns its bound.
double solve_orthant(const PointSets& sets, const CostTerms& terms, std::uint32_t orthant,
                     OrthantPrices& prices, Moments* moments) {
  Workspace& work = workspace_for(sets, terms);
  fill_costs(terms, work.rows, sets.target_columns, work.solver);
  work.solver.solve_from(prices.foretold(orthant).data(), sets.pairs);
  prices.keep(orthant, work.solver.best_bids());
  if (moments != nullptr) *moments = sets.moments(work.solver.column_of_row());
  return work.solver.dual_bound(sets.pairs);
}

class CpuSolver final : public BatchSolver {
 public:
  explicit CpuSolver(const Control& control) : control_(control) {}

  Backend backend_used() const override { return Backend::Cpu; }

  std::vector<Solution> solve(const PointSets& sets, const std::vector<CostTerms>& problems,
                              std::vector<Matching>* matchings) override {
    if (matchings != nullptr) matchings->assign(problems.size(), {});
    return collect<Solution>(problems.size(), [&](std::size_t index) {
      return solve_problem(sets, problems[index], matchings != nullptr ? &(*matchings)[index] : nullptr);
    });
  }

  std::vector<Matching> solve_dense(const DenseBatch& batch) override {
    return collect<Matching>(batch.count, [&](std::size_t index) {
      AssignmentSolver solver;
      solver.load(batch.costs + index * batch.rows * batch.columns, batch.rows, batch.columns);
      solver.solve(batch.pairs);
      return solver.column_of_row();
    });
  }

  std::vector<OrthantSimplex> enclose_orthants(const PointSets& sets, const MomentSpace& space,
                                               const EnergyForm& form) override {
    return collect_orthants<OrthantSimplex>(sets, space, [&](std::uint32_t orthant, OrthantPrices& prices) {
      OrthantSimplex simplex;
      simplex.leg =
          leg_length(solve_orthant(sets, support_cost(space, sets.pairs, orthant), orthant, prices, nullptr));
      for (int axis = 0; axis <= space.dimension; ++axis) {
        const double curvature = least_curvature(form, orthant_vertex(space, orthant, simplex.leg, axis));
        simplex.least_curvature = std::min(simplex.least_curvature, curvature);
      }
      return simplex;
    });
  }

  std::vector<Solution> bound_orthants(const PointSets& sets, const MomentSpace& space,
                                       const EnergyForm& form,
                                       const std::vector<OrthantSimplex>& simplexes) override {
    return collect_orthants<Solution>(sets, space, [&](std::uint32_t orthant, OrthantPrices& prices) {
      Solution solution{0, true, {}};
      solution.bound = solve_orthant(sets, orthant_envelope(space, form, orthant, simplexes[orthant].leg),
                                     orthant, prices, &solution.moments);
      return solution;
    });
  }

 private:
  template <class Output, class Task>
  std::vector<Output> collect(std::size_t count, const Task& task) const {
    std::vector<Output> outputs(count);
    control_.for_each(count, [&](std::size_t index) {
      if (!control_.interrupted()) outputs[index] = task(index);
    });
    return outputs;
  }

  template <class Output, class Task>
  std::vector<Output> collect_orthants(const PointSets& sets, const MomentSpace& space,
                                       const Task& task) const {
    std::vector<Output> outputs(std::size_t{1} << space.dimension);
    OrthantPrices prices(space.dimension, sets.columns());
    for (std::vector<std::uint32_t> wave; !control_.interrupted() && !(wave = prices.next_wave()).empty();) {
      control_.for_each(wave.size(), [&](std::size_t index) {
        if (!control_.interrupted()) outputs[wave[index]] = task(wave[index], prices);
      });
    }
    return outputs;
  }

  const Control& control_;
};

}  // namespace

std::unique_ptr<BatchSolver> make_cpu_solver(const Control& control) {
  return std::make_unique<CpuSolver>(control);
}

CostTerms orthant_envelope(const MomentSpace& space, const EnergyForm& form, std::uint32_t orthant,
                           double leg) {
  double vertex_energy[kMaxMomentDimension + 1] = {};
  for (int axis = 0; axis <= space.dimension; ++axis) {
    vertex_energy[axis] = concave_part(form, orthant_vertex(space, orthant, leg, axis));
  }
  return envelope_cost(space, form.pairs, orthant, leg, vertex_energy);
}

Matching solve_matching(const PointSets& sets, const CostTerms& terms) {
  if (sets.has_dense_target() && terms.kind == CostTerms::Kind::Distance)
    return match_into_dense(sets, terms);
  Workspace& work = workspace_for(sets, terms);
  fill_costs(terms, work.rows, sets.target_columns, work.solver);
  work.solver.solve(sets.pairs);
  return work.solver.column_of_row();
}

}  // namespace pcl::concave
