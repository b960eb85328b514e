// Runs Algorithm 1 once and prints, as JSON, its answer before and after descent and its bounds by iteration.
// It takes the flags of pcl_concave_align, and needs --search simplicial and --matches.

#include <nlohmann/json.hpp>

#include <iostream>

#include "program/arguments.h"
#include "simplicial/simplex_search.h"

namespace concave = pcl::concave;

int main(int count, char** words) try {
  concave::program::Arguments arguments = concave::program::parse_arguments(count, words);
  concave::Options& options = arguments.options;
  nlohmann::json trace = nlohmann::json::array();
  double radius = 1;
  options.progress = [&](const concave::Progress& progress) {
    if (progress.nodes > 0)
      trace.push_back({progress.lower_bound / (radius * radius), progress.energy / (radius * radius)});
  };
  const std::vector<double> source = concave::io::read_points(arguments.source).coordinates();
  const std::vector<double> target = concave::io::read_points(arguments.target).coordinates();
  const concave::Control control(options);
  const concave::CloudView from(source.data(), source.size() / 3), onto(target.data(), target.size() / 3);
  const concave::Problem problem = concave::prepare_problem(from, onto, options, control).in_callers_order();
  radius = problem.target.spread.radius();
  options.tolerance_distance *= radius;
  const concave::PointSets sets = concave::make_point_sets(problem.source.points, problem.target.points,
                                                           static_cast<int>(options.matches.value()));
  const auto solver = concave::make_batch_solver(options.backend, true, control);
  const concave::SimplicialOutcome outcome =
      concave::search_simplexes(problem, sets, options, *solver, control);

  const double squared_unit = std::pow(problem.target.frame.unit, 2);
  std::cout << nlohmann::json{{"alone", problem.in_user_coordinates(outcome.before_descent.pose)},
                              {"descended", problem.in_user_coordinates(outcome.best.pose)},
                              {"energy_alone", outcome.before_descent.energy * squared_unit},
                              {"normalised_trace", trace},
                              {"nodes", outcome.nodes},
                              {"seconds", control.seconds()}}
            << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
