#include <pcl/concave/distances.h>
#include <pcl/concave/register_clouds.h>

#include "report/result.h"
#include "search/map_search.h"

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
    const std::unique_ptr<Locator> locator =
        in_degrees ? nullptr : locator_for(problem, options, source, target);
    result = result_of(locator ? find_in_map(problem, *locator, options, *solver)
                               : find_answer(problem, options, in_degrees, *solver));
    result.backend = solver->backend_used();
  });
  if (options.distances || options.within)
    result.distances =
        statistics_of(signed_distances(source, target, result.transform, options.threads), options.within);
  result.seconds = control.seconds();
  return result;
}

}  // namespace pcl::concave
