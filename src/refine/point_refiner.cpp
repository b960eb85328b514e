#include "refine/point_refiner.h"

namespace pcl::concave {

Pose PointRefiner::refine(const Pose& pose, Refinement kind) const {
  if (kind != Refinement::Coarse) return final_fit(pose, false, {}).pose;
  const auto refit = [&](const Pose& start) {
    return sets_.fit(sets_.pair_quickly(start, sets_.samples)).value_or(start);
  };
  return refit(refit(pose));
}

FinalFit PointRefiner::final_fit(const Pose& pose, bool /*damped*/, const RefinementOptions& options) const {
  const auto step = [&](const Pose& start) -> std::optional<RefinementStep> {
    const Pairing pairing = sets_.pair_exactly(start, options.max_distance);
    const std::optional<Pose> next = sets_.fit(pairing);
    if (!next) return std::nullopt;
    return RefinementStep{*next, pairing.mean_squared_distance()};
  };
  FinalFit refined = iterate_refinement(pose, sets_.problem.source.spread, kNegligibleLength, options,
                                        sets_.problem.control, step);
  // A pair holds its point along every axis.
  for (const Landing& pair : sets_.pair_exactly(refined.pose).pairs) {
    const Point moved = refined.pose * sets_.problem.source.points[pair.source];
    const Point gap = moved - sets_.problem.target.points[pair.target];
    for (int axis = 0; axis < sets_.problem.shape_dimension; ++axis) {
      const Eigen::Vector3f normal = Eigen::Vector3f::Unit(axis);
      refined.contacts.push_back({moved.cast<float>(), static_cast<float>(gap(axis)), normal, normal});
    }
  }
  return refined;
}

}  // namespace pcl::concave
