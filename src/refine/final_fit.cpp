#include "refine/final_fit.h"

#include <algorithm>
#include <limits>
#include <numeric>

#include "refine/plane_fit.h"
#include "refine/stable_part.h"

namespace pcl::concave {
namespace {

// Distances are in voxels.
/// Residuals count up to this many times their median, which is over three deviations, and up to the floor.
constexpr double kMediansTolerated = 5;
constexpr double kLeastTolerance = 0.1;
/// Changing partners keep the pose trembling by about this much.
constexpr double kStill = 5e-3;

/// Of the median. A contact this rough has half the weight of a smooth one, so ground and walls outweigh
/// foliage.
constexpr double kHalvingRoughness = 1.0 / 6;
/// The roughest contacts keep this share of the weight of the smoothest, since only they may pin some motion.
constexpr float kLeastPrecision = 1.0F / 16;

/// Weighs contacts by how rough the surfaces are there, and by whether they are outliers.
class Weighing {
 public:
  Weighing() = default;
  Weighing(const Contacts& contacts, double least_tolerance, const Control& control) {
    control.for_each(2, [&](std::size_t part) {
      if (part == 0) {
        tolerance = static_cast<float>(
            std::max(kMediansTolerated * median_size(contacts, &Contact::residual), least_tolerance));
        return;
      }
      halving_roughness_ =
          std::max(static_cast<float>(kHalvingRoughness * median_size(contacts, &Contact::roughness)),
                   std::numeric_limits<float>::min());
      double total = 0;
      for (const Contact& contact : contacts) total += smoothness(contact);
      most_precision_ = static_cast<float>(static_cast<double>(contacts.size()) / total);
    });
  }

  Contact weighed(Contact contact) const {
    contact.precision = most_precision_ * smoothness(contact);
    contact.weight = contact.precision * robust_weight(contact.residual / tolerance);
    return contact;
  }

  float tolerance = 0;

 private:
  float smoothness(const Contact& contact) const {
    return std::max(kLeastPrecision, halving_roughness_ / (halving_roughness_ + contact.roughness));
  }

  float halving_roughness_ = 1, most_precision_ = 1;
};

/// Adds the contacts to a `fit` that has none yet, and returns their mean squared residual.
double add_weighed(const Contacts& contacts, const Weighing& weighing, const Control& control,
                   PlaneFit& fit) {
  constexpr std::size_t kPerTask = 512;
  std::vector<std::optional<PlaneFit>> parts((contacts.size() + kPerTask - 1) / kPerTask);
  std::vector<double> squares(parts.size());
  control.for_chunks(contacts.size(), kPerTask, [&](std::size_t begin, std::size_t end) {
    PlaneFit part = fit;
    double sum = 0;
    for (std::size_t at = begin; at < end; ++at) {
      const Contact contact = weighing.weighed(contacts[at]);
      part.add(contact.place, contact.normal, contact.residual, contact.weight);
      sum += contact.residual * contact.residual;
    }
    parts[begin / kPerTask].emplace(std::move(part));
    squares[begin / kPerTask] = sum;
  });
  for (const std::optional<PlaneFit>& part : parts) fit.add(*part);
  return std::accumulate(squares.begin(), squares.end(), 0.0) / static_cast<double>(contacts.size());
}

/// Noise in the normals passes for shape, so that each step along a weak motion goes only a little of the
/// way. If the steps to `second` and to `third` are in line, this sums the rest of their series, up to
/// `farthest`.
std::optional<Pose> extrapolated(const Pose& first, const Pose& second, const Pose& third,
                                 const Spread& spread, const Motion& motion, double farthest) {
  constexpr double kInLine = 0.97, kMostSteps = 10;
  const double earlier = spread.displacement(first, second), later = spread.displacement(second, third);
  if (spread.displacement(first, third) <= kInLine * (earlier + later) || 2 * later <= earlier)
    return std::nullopt;
  const double steps = std::min(later / std::max(earlier - later, later / kMostSteps), farthest / later);
  return motion.nearest(Pose(third.matrix() + steps * (third.matrix() - second.matrix())), spread.centroid);
}

}  // namespace

FinalFit refine_on_points(const SurfacePair& surfaces, const DensePair* dense, const TexturePair* textures,
                          const Pose& start, Stage stage, bool damped, const RefinementOptions& options) {
  const Motion& motion = surfaces.problem.motion;
  const Control& control = surfaces.problem.control;
  const std::vector<Direction> directions = directions_for(surfaces.problem, dense, start, stage);
  std::vector<std::optional<ContactFinder>> finders(directions.size());
  control.for_each(finders.size(), [&](std::size_t at) {
    finders[at].emplace(surfaces, dense, start, stage, directions[at]);
  });
  const Spread& spread = finders.front()->spread();
  const double voxel = surfaces.target.voxel;
  const double reach = std::min(voxel, options.max_distance);
  Contacts contacts;
  Weighing weighing;
  // Walls that start on their far faces are a whole thickness off, and must not be taken for outliers.
  double slack = directions.front().eye ? 2 * voxel : 0;
  float widest_tolerance = HUGE_VALF;
  const auto touch = [&](const Pose& pose, double within) {
    contacts.clear();
    for (const std::optional<ContactFinder>& finder : finders) {
      const Contacts found = finder->under(pose, within);
      contacts.insert(contacts.end(), found.begin(), found.end());
    }
    if (!contacts.empty()) weighing = {contacts, std::max(kLeastTolerance * voxel, slack), control};
    weighing.tolerance = std::min(weighing.tolerance, widest_tolerance);
    slack /= 2;
  };
  const auto edges_under = [&](const Pose& pose) {
    const std::size_t samples = stage == Stage::Final ? surfaces.source.surfels.size() : kLargeSample;
    return textures != nullptr ? textures->under(pose, samples).contacts : Contacts();
  };
  std::optional<Pose> before;
  const auto step = [&](const Pose& pose) -> std::optional<RefinementStep> {
    touch(pose, reach);
    if (static_cast<int>(contacts.size()) < motion.degrees_of_freedom()) return std::nullopt;
    PlaneFit fit(motion, pose * spread.centroid, motion.scale_of(pose) * spread.radius() + voxel);
    const double mean_square = add_weighed(contacts, weighing, control, fit);
    // The shape counts once for each direction, and so must the edges.
    const Contacts edges = edges_under(pose);
    for (std::size_t direction = 0; direction < directions.size(); ++direction) fit.add(edges);
    const std::optional<Pose> next = fit.step(pose, damped);
    if (!next) return std::nullopt;
    const std::optional<Pose> leap =
        before && !damped ? extrapolated(*before, pose, *next, spread, motion, voxel) : std::nullopt;
    before = leap ? std::nullopt : std::optional(pose);
    return RefinementStep{leap.value_or(*next), mean_square};
  };
  FinalFit refined = iterate_refinement(start, spread, kStill * voxel, options, control, step);
  if (stage == Stage::Trial) return refined;
  if (!damped && refined.iterations > 0 && refined.iterations < options.max_iterations) {
    if (const std::optional<StablePart> part = find_stable_part(contacts, refined.pose, motion, control)) {
      widest_tolerance = static_cast<float>(part->tolerance);
      before.reset();
      RefinementOptions rest = options;
      rest.max_iterations -= refined.iterations;
      refined = iterate_refinement(part->pose, spread, kStill * voxel, rest, control, step);
      refined.iterations += options.max_iterations - rest.max_iterations;
      refined.rival = part->rival;
    }
  }
  if (refined.iterations == 0) touch(start, voxel);
  if (contacts.empty()) return refined;
  for (Contact& contact : contacts) contact = weighing.weighed(contact);
  const Contacts edges = edges_under(refined.pose);
  contacts.insert(contacts.end(), edges.begin(), edges.end());
  refined.contacts = std::move(contacts);
  refined.response = finders.front()->response(
      refined.pose, voxel, weighing.tolerance / kMediansTolerated,
      [&](const Contact& contact) { return contact.residual * weighing.weighed(contact).weight; });
  return refined;
}

}  // namespace pcl::concave
