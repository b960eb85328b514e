#include "refine/convergence.h"

namespace pcl::concave {

RefinementOptions in_units(RefinementOptions options, double unit) {
  options.max_distance /= unit;
  options.translation_epsilon /= unit * unit;
  return options;
}

FinalFit iterate_refinement(const Pose& start, const Spread& source, double still,
                            const RefinementOptions& options, const Control& control,
                            const std::function<std::optional<RefinementStep>(const Pose&)>& step) {
  // ICP's callers ask for thousands to mean "until done". A step that cycles must not take them all.
  constexpr int kMostIterations = 100;
  FinalFit refined{start};
  double last_residual = HUGE_VAL;
  while (refined.iterations < std::min(options.max_iterations, kMostIterations) && !control.interrupted()) {
    const std::optional<RefinementStep> found = step(refined.pose);
    if (!found) break;
    const Pose last = refined.pose;
    refined = {found->next, refined.iterations + 1};

    const double shift = (refined.pose * source.centroid - last * source.centroid).squaredNorm();
    const double cosine = ((refined.pose * inverted(last)).linear().trace() - 1) / 2;
    const double residual = found->mean_squared_residual;
    if (source.displacement(last, refined.pose) <= still ||
        (shift <= options.translation_epsilon && cosine >= options.rotation_cosine) ||
        std::abs(residual - last_residual) < options.fitness_epsilon * residual) {
      break;
    }
    last_residual = residual;
  }
  return refined;
}

}  // namespace pcl::concave
