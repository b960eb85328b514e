#include "refine/final_fit.h"

#include <algorithm>
#include <limits>

#include "refine/plane_fit.h"

namespace pcl::concave {
namespace {

// Distances are in voxels.
/// Residuals count up to this many times their median, which is over three deviations, and up to the floor.
constexpr double kMediansTolerated = 5;
constexpr double kLeastTolerance = 0.1;
/// Changing partners keep the pose trembling by about this much.
constexpr double kStill = 3e-3;

/// Of the median. A contact this rough has half the weight of a smooth one, so ground and walls outweigh
/// foliage.
constexpr double kHalvingRoughness = 1.0 / 6;
/// The roughest contacts keep this share of the weight of the smoothest, since only they may pin some motion.
constexpr float kLeastPrecision = 1.0F / 16;

/// Weighs contacts by how rough the surfaces are there, and by whether they are outliers.
class Weighing {
 public:
  Weighing() = default;
  Weighing(const Contacts& contacts, double voxel) {
    constexpr std::size_t kSampled = 1000;
    std::vector<double> sizes, roughnesses;
    for (const int index : spaced_indices(contacts.size(), kSampled)) {
      sizes.push_back(std::abs(contacts[index].residual));
      roughnesses.push_back(contacts[index].roughness);
    }
    tolerance =
        static_cast<float>(std::max(kMediansTolerated * median(std::move(sizes)), kLeastTolerance * voxel));
    halving_roughness_ = std::max(static_cast<float>(kHalvingRoughness * median(std::move(roughnesses))),
                                  std::numeric_limits<float>::min());
    double total = 0;
    for (const Contact& contact : contacts) total += weighed(contact).precision;
    most_precision_ = static_cast<float>(static_cast<double>(contacts.size()) / total);
  }

  Contact weighed(Contact contact) const {
    contact.precision =
        most_precision_ *
        std::max(kLeastPrecision, halving_roughness_ / (halving_roughness_ + contact.roughness));
    contact.weight = contact.precision * robust_weight(contact.residual / tolerance);
    return contact;
  }

  float tolerance = 0;

 private:
  float halving_roughness_ = 1, most_precision_ = 1;
};

}  // namespace

Refined refine_on_points(const SurfacePair& surfaces, const Pose& start, Stage stage, bool firmly,
                         const RefinementOptions& options) {
  const Motion& motion = surfaces.clouds.motion;
  const ContactFinder finder(surfaces, start, stage);
  const Spread& spread = finder.spread();
  const double voxel = surfaces.target.voxel;
  const double reach = std::min(voxel, options.max_distance);
  Contacts contacts;
  Weighing weighing;
  const auto touch = [&](const Pose& pose, double within) {
    contacts = finder.under(pose, within);
    if (!contacts.empty()) weighing = {contacts, voxel};
    for (Contact& contact : contacts) contact = weighing.weighed(contact);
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
      refined.pose, voxel, weighing.tolerance / kMediansTolerated,
      [&](const Contact& contact) { return contact.residual * weighing.weighed(contact).weight; });
  return refined;
}

}  // namespace pcl::concave
