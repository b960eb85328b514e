#include "refine/probe_refiner.h"

#include "refine/plane_fit.h"

namespace pcl::concave {
namespace {

/// Distances count up to this many times their median, which is about five deviations.
constexpr double kSparseMedians = 7;
/// What Tukey's weights then leave of the slope of a normal residual.
constexpr double kSparseResponse = 0.75;
// In radii of the points.
/// A pose whose median point is farther than this from the coarse surface will not fit the fine one.
constexpr double kHopelessMedian = 0.03;
constexpr double kCoarseStill = 1e-3, kFineStill = 1e-7;
constexpr double kPerturbationResidual = 0.025;
constexpr int kCoarseSteps = 15, kFineSteps = 15;
constexpr int kSparsePerturbations = 8;

double median_distance(const Contacts& contacts) {
  std::vector<double> distances;
  for (const Contact& contact : contacts) distances.push_back(contact.residual);
  return median(std::move(distances));
}

PlaneFit fit_of(const Contacts& contacts, const ProbePair& pair, const Pose& pose) {
  const Motion& motion = pair.problem.motion;
  PlaneFit fit(motion, pose * pair.spread.centroid, motion.scale_of(pose) * pair.spread.radius());
  for (const Contact& contact : contacts)
    fit.add(contact.place, contact.normal, contact.residual, contact.weight);
  return fit;
}

}  // namespace

Contacts ProbeRefiner::contacts_of(const Points& points, const Pose& pose, Level level, double reach) const {
  Contacts contacts;
  for (const Point& point : points) {
    const Point moved = pose * point;
    const DenseSurface::Offset offset =
        level == Level::Fine ? pair_.offset_of(moved) : pair_.coarse_offset_of(moved);
    contacts.push_back({moved.cast<float>(), static_cast<float>(offset.distance), offset.away.cast<float>()});
  }
  // A pose can lay as many points exactly on the surface as it has degrees of freedom, which lowers the
  // median.
  const auto count = static_cast<double>(points.size());
  const double spare = std::max(1.0, count - pair_.problem.motion.degrees_of_freedom());
  const double floor = level == Level::Fine ? kFloatRounding : pair_.coarse->gap / 2;
  const auto tolerance =
      static_cast<float>(std::max(floor, kSparseMedians * median_distance(contacts) * count / spare));
  for (Contact& contact : contacts)
    contact.weight = contact.residual < reach ? robust_weight(contact.residual / tolerance) : 0;
  return contacts;
}

FinalFit ProbeRefiner::settle(const Points& points, const Pose& pose, Level level, bool damped,
                              const RefinementOptions& options) const {
  Contacts contacts;
  const auto step = [&](const Pose& start) -> std::optional<RefinementStep> {
    contacts = contacts_of(points, start, level, options.max_distance);
    const std::optional<Pose> next = fit_of(contacts, pair_, start).step(start, damped);
    if (!next) return std::nullopt;
    return RefinementStep{*next, std::pow(median_distance(contacts), 2)};
  };
  const double still = (level == Level::Fine ? kFineStill : kCoarseStill) * pair_.spread.radius();
  FinalFit refined = iterate_refinement(pose, pair_.spread, still, options, pair_.problem.control, step);
  refined.contacts = std::move(contacts);
  return refined;
}

Pose ProbeRefiner::refine(const Pose& pose, Refinement kind) const {
  const bool damped = kind == Refinement::Damped;
  RefinementOptions options;
  options.max_iterations = kCoarseSteps;
  const FinalFit rough = settle(pair_.probes, pose, Level::Coarse, damped, options);
  if (rough.contacts.empty() ||
      median_distance(rough.contacts) > kHopelessMedian * pair_.spread.radius() + pair_.coarse->noise)
    return rough.pose;
  options.max_iterations = kFineSteps;
  return settle(pair_.probes, rough.pose, Level::Fine, damped, options).pose;
}

FinalFit ProbeRefiner::final_fit(const Pose& pose, bool damped, const RefinementOptions& options) const {
  FinalFit refined = settle(pair_.problem.source.points, pose, Level::Fine, damped, options);
  refined.contacts.clear();
  for (Contact contact : contacts_of(pair_.problem.source.points, refined.pose, Level::Fine, HUGE_VAL)) {
    contact.other_normal = contact.normal;
    if (contact.weight > 0) refined.contacts.push_back(contact);
  }
  refined.response = kSparseResponse;
  return refined;
}

std::vector<Pose> ProbeRefiner::perturbations(const Pose& pose, Random& random) const {
  const PlaneFit fit = fit_of(contacts_of(pair_.probes, pose, Level::Coarse, HUGE_VAL), pair_, pose);
  std::vector<Pose> poses(kSparsePerturbations);
  for (Pose& perturbed : poses)
    perturbed = fit.perturb(pose, kPerturbationResidual * pair_.spread.radius(), random);
  return poses;
}

}  // namespace pcl::concave
