#include "refine/final_fit.h"

#include <algorithm>

#include "refine/plane_fit.h"

namespace pcl::concave {
namespace {

// Distances are in voxels.
/// Residuals count up to this many times their median, which is over three deviations, and up to the floor.
constexpr double kMediansTolerated = 5;
constexpr double kLeastTolerance = 0.1;
/// Changing partners keep the pose trembling by about this much.
constexpr double kStill = 3e-3;

float tolerance_for(const Contacts& contacts, double voxel) {
  std::vector<double> sizes;
  sizes.reserve(contacts.size());
  for (const Contact& contact : contacts) sizes.push_back(std::abs(contact.residual));
  return static_cast<float>(std::max(kMediansTolerated * median(std::move(sizes)), kLeastTolerance * voxel));
}

}  // namespace

Refined refine_on_points(const SurfacePair& surfaces, const Pose& start, Stage stage, bool firmly,
                         const RefinementOptions& options) {
  const Motion& motion = surfaces.clouds.motion;
  const ContactFinder finder(surfaces, start, stage);
  const Spread& spread = finder.spread();
  const double voxel = surfaces.target.voxel;
  const double reach = std::min(voxel, options.max_distance);
  Contacts contacts;
  float tolerance = 0;
  const auto touch = [&](const Pose& pose, double within) {
    contacts = finder.under(pose, within);
    if (!contacts.empty()) tolerance = tolerance_for(contacts, voxel);
    for (Contact& contact : contacts) contact.weight = robust_weight(contact.residual / tolerance);
  };
  const auto step = [&](const Pose& pose) -> std::optional<RefinementStep> {
    touch(pose, reach);
    if (static_cast<int>(contacts.size()) < motion.degrees_of_freedom()) return std::nullopt;
    PlaneFit fit(motion, pose * spread.centroid, motion.scale_of(pose) * spread.radius() + voxel);
    double squares = 0;
    for (const Contact& contact : contacts) {
      fit.add(contact.place, contact.normal, contact.residual, contact.weight);
      squares += contact.residual * contact.residual;
    }
    const std::optional<Pose> next = fit.step(pose, firmly);
    if (!next) return std::nullopt;
    return RefinementStep{*next, squares / static_cast<double>(contacts.size())};
  };
  Refined refined = iterate_refinement(start, spread, kStill * voxel, options, surfaces.clouds.control, step);
  if (stage == Stage::Trial) return refined;
  if (refined.iterations == 0) touch(start, voxel);
  if (contacts.empty()) return refined;
  refined.contacts = std::move(contacts);
  refined.response = finder.response(
      refined.pose, voxel, tolerance / kMediansTolerated,
      [&](double residual) { return residual * robust_weight(static_cast<float>(residual) / tolerance); });
  return refined;
}

}  // namespace pcl::concave
