#include <pcl/concave/deformation.h>
#include <pcl/concave/distances.h>
#include <pcl/concave/register_clouds.h>

#include "deform/deformed_result.h"
#include "report/result.h"
#include "search/map_search.h"
#include "search/variants.h"

namespace pcl::concave {
namespace {

/// The caller's options, with progress reported in the caller's units.
Options with_scaled_progress(Options options, const double& unit) {
  if (!options.progress) return options;
  options.progress = [report = options.progress, &unit](Progress progress) {
    progress.energy *= unit * unit;
    progress.lower_bound *= unit * unit;
    report(progress);
  };
  return options;
}

/// One round of the default search, whose poses a deformation starts from.
RigidStarts rigid_starts(const Problem& problem, const Options& options) {
  constexpr std::size_t kMostStarts = 4;
  Variant as_given("as_given", problem, options);
  Pipeline& pipeline = as_given.search({1, true});
  if (pipeline.hypotheses.winner().is_decisive()) pipeline.raise_to(Level::FreeSpace);
  const Hypothesis winner = pipeline.hypotheses.winner();
  RigidStarts starts{{problem.in_user_coordinates(winner.pose)}, winner.is_decisive() && winner.is_clean()};
  for (const Hypothesis& other : pipeline.hypotheses.others()) {
    if (starts.poses.size() < kMostStarts) starts.poses.push_back(problem.in_user_coordinates(other.pose));
  }
  return starts;
}

DistanceStatistics distances_of(const CloudView& source, const CloudView& target, const Result& result,
                                const Options& options) {
  if (!result.deformation)
    return statistics_of(signed_distances(source, target, result.transform, options.threads), options.within);
  const std::vector<std::array<double, 3>> moved = move_points(result, source, options.threads);
  return statistics_of(signed_distances({moved[0].data(), moved.size()}, target, kIdentity, options.threads),
                       options.within);
}

}  // namespace

Result register_clouds(const CloudView& source, const CloudView& target, const Options& options) {
  double unit = 1;
  const Control control(with_scaled_progress(options, unit));
  Result result;
  control.keep_threads_for([&] {
    const auto solver = make_batch_solver(options.backend, options.search != Search::Auto, control);

    const Problem problem = prepare_problem(source, target, options, control);
    unit = problem.in_callers_order().target.frame.unit;
    // A stretch along each axis takes up that of degrees.
    const bool in_degrees = (source.in_degrees || target.in_degrees) && !problem.motion.is_linear();
    if (options.deform && !in_degrees) {
      result = deformed_result(
          problem.in_callers_order(), options, [&] { return rigid_starts(problem, options); }, *solver);
    } else {
      const std::unique_ptr<Locator> locator =
          in_degrees ? nullptr : locator_for(problem, options, source, target);
      result = result_of(locator ? find_in_map(problem, *locator, options, *solver)
                                 : find_answer(problem, options, in_degrees, *solver));
    }
    result.backend = solver->backend_used();
  });
  if (options.distances || options.within) result.distances = distances_of(source, target, result, options);
  result.seconds = control.seconds();
  return result;
}

}  // namespace pcl::concave
