#include "refine/point_refiner.h"

namespace pcl::concave {

Pose PointRefiner::polish(const Pose& pose, Polish kind) const {
  if (kind != Polish::Rough) return refine(pose, false, {}).pose;
  const auto refit = [&](const Pose& start) {
    return sets_.fit(sets_.pair_quickly(start, sets_.probes)).value_or(start);
  };
  return refit(refit(pose));
}

Refined PointRefiner::refine(const Pose& pose, bool /*firmly*/, const RefinementOptions& options) const {
  constexpr double kRounding = 1e-9;
  const auto step = [&](const Pose& start) -> std::optional<RefinementStep> {
    const Pairing pairing = sets_.pair_exactly(start, options.max_distance);
    const std::optional<Pose> next = sets_.fit(pairing);
    if (!next) return std::nullopt;
    return RefinementStep{*next, pairing.mean_squared_distance()};
  };
  return iterate_refinement(pose, sets_.source_spread, kRounding, options, sets_.clouds.control, step);
}

}  // namespace pcl::concave
