// With "regions": what each kind of region buys from the same seed within the default search's budget.
// With "proofs": the certified search on five shapes of 100 points in 3D.

#include <cstdio>
#include <string>

#include "certified/cell_search.h"
#include "generator.h"
#include "search/variants.h"
#include "simplicial/simplex_search.h"

namespace pcl::concave {
namespace {

struct NamedModel {
  const char* name;
  Model model;
  int dimension;
};

struct Score {
  void add(const SearchOutcome& outcome, double seed_energy, double elapsed) {
    improved += outcome.best.energy < 0.99 * seed_energy ? 1 : 0;
    proved += outcome.stop == Stop::Proved ? 1 : 0;
    seconds += elapsed;
  }
  void print(const char* kind, int trials) const {
    std::printf("  %s: improved %d, proved %d, %.4f s", kind, improved, proved, seconds / trials);
  }
  int improved = 0, proved = 0;
  double seconds = 0;
};

void compare_regions(const NamedModel& named, std::size_t points, int trials) {
  Score cells, simplexes;
  for (int seed = 0; seed < trials; ++seed) {
    const generator::Pair pair = generator::shapes(seed, {named.model, named.dimension, points, 0.5, 0.03});
    Options options;
    options.model = named.model;
    options.matches = pair.matches;
    const Control control;
    const auto solver = make_cpu_solver(control);
    const Problem problem =
        prepare_problem(generator::view(pair.source), generator::view(pair.target), options, control)
            .in_callers_order();
    const PointSets sets =
        make_point_sets(problem.source.points, problem.target.points, static_cast<int>(points));
    const Energy energy(problem.motion, sets.pairs);
    Variant variant("as_given", problem, options);
    const HypothesisSet& hypotheses = variant.search({}).hypotheses;
    const Incumbent start = descend(sets, energy, hypotheses.winner().pose, control);
    const SearchLimits limits =
        limits_for(options, sets.pairs, default_node_budget(sets, !has_clear_winner(hypotheses)));
    options.node_limit = limits.nodes;

    const double began = control.seconds();
    const SearchOutcome by_cells = search_cells(sets, energy, start, limits, *solver, control);
    const double between = control.seconds();
    cells.add(by_cells, start.energy, between - began);
    // Approach one's energy is another, so its matching is judged by the plain one, and proves nothing.
    SearchOutcome by_simplexes = search_simplexes(problem, sets, options, *solver, control);
    by_simplexes.best = evaluate(sets, energy, by_simplexes.best.matching);
    by_simplexes.stop = by_simplexes.lower_bound >= limits.cutoff(start.energy) && !problem.motion.is_linear()
                            ? Stop::Proved
                            : Stop::NodeLimit;
    simplexes.add(by_simplexes, start.energy, control.seconds() - between);
  }
  std::printf("%-14s %2zu pairs, of %2d:", named.name, points, trials);
  cells.print("cells", trials);
  simplexes.print("simplexes", trials);
  std::printf("\n");
}

void time_proofs(const NamedModel& named, double outliers) {
  for (int seed = 1; seed <= 5; ++seed) {
    const generator::Pair pair = generator::shapes(seed, {named.model, 3, 100, outliers, 0.015});
    Options options;
    options.model = named.model;
    options.search = Search::Certified;
    options.matches = pair.matches;
    options.time_limit = 60;
    const Result result =
        register_clouds(generator::view(pair.source), generator::view(pair.target), options);
    std::printf("%-14s outliers %.1f, shape %d: %s after %.2f s and %zu nodes, energy %.4f, bound %.4f\n",
                named.name, outliers, seed, to_string(result.stop), result.seconds, result.nodes,
                result.energy, result.lower_bound);
    if (result.stop != Stop::Proved) break;  // The other shapes would each wait for the limit too.
  }
}

}  // namespace
}  // namespace pcl::concave

int main(int count, char** words) try {
  using pcl::concave::Model;
  const pcl::concave::NamedModel models[] = {{"2D rigid", Model::Rigid, 2},
                                             {"2D similarity", Model::Similarity, 2},
                                             {"2D affine", Model::Affine, 2},
                                             {"3D axis-scale", Model::AxisScale, 3},
                                             {"yaw", Model::Yaw, 3},
                                             {"3D rigid", Model::Rigid, 3},
                                             {"3D similarity", Model::Similarity, 3}};
  const std::string part = count == 2 ? words[1] : "";
  if (part != "regions" && part != "proofs")
    throw std::invalid_argument("usage: search_benchmark regions|proofs");
  for (const auto& named : models) {
    if (part == "regions") {
      for (const std::size_t points : {6, 30}) compare_regions(named, points, 10);
    } else if (named.dimension == 3 && named.model != Model::AxisScale) {
      for (const double outliers : {0.0, 0.5}) time_proofs(named, outliers);
    }
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
