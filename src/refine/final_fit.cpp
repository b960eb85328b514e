#include "refine/final_fit.h"

#include <algorithm>
#include <numeric>

#include "refine/plane_fit.h"
#include "refine/stable_part.h"
#include "refine/weighing.h"

namespace pcl::concave {
namespace {

// Distances are in voxels.
/// Residuals up to this always count in a fit of the whole.
constexpr double kLeastTolerance = 0.1;
/// Changing partners keep the pose trembling by about this much.
constexpr double kStill = 5e-3;
/// A part must have a core residual this many times smaller than the whole. The regions of a scan that its
/// sensor has bent seldom do.
constexpr double kClearlyCloser = 1.12;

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

/// Iterates point to plane between the clouds' own points, and remembers the last contacts.
class PointFitter {
 public:
  PointFitter(const SurfacePair& surfaces, const DensePair* dense, const TexturePair* textures,
              const Pose& start, Stage stage, bool damped)
      : surfaces_(surfaces),
        motion_(surfaces.problem.motion),
        control_(surfaces.problem.control),
        textures_(textures),
        stage_(stage),
        voxel_(surfaces.target.voxel),
        damped_(damped) {
    const std::vector<Direction> directions = directions_for(surfaces.problem, dense, start, stage);
    finders_ = std::vector<std::optional<ContactFinder>>(directions.size());
    control_.for_each(finders_.size(), [&](std::size_t at) {
      finders_[at].emplace(surfaces, dense, start, stage, directions[at]);
    });
    // Walls that start on their far faces are a whole thickness off, and must not be taken for outliers.
    if (directions.front().eye) slack_ = 2 * voxel_;
  }

  FinalFit iterate(const Pose& start, const RefinementOptions& options, Support support = Support::Whole) {
    support_ = support;
    before_ = leapt_from_ = std::nullopt;
    // A core's narrow tolerance makes for short steps.
    const double still = (support == Support::Core ? kStill / 4 : kStill) * voxel_;
    return iterate_refinement(start, spread(), still, options, control_, [&](const Pose& pose) {
      return step(pose, std::min(voxel_, options.max_distance));
    });
  }

  const Contacts& contacts() const { return contacts_; }

  /// The last contacts, weighed as a core's are. There must be one.
  Contacts core() const { return Weighing(contacts_, Support::Core, 0, control_).weighed(contacts_); }

  /// Infinite if there is no contact.
  double core_residual_under(const Pose& pose) {
    touch(pose, voxel_);
    return contacts_.empty() ? HUGE_VAL : core_residual(core());
  }

  /// Adds what holds the pose, for its covariance.
  FinalFit with_contacts(FinalFit fit) {
    if (fit.iterations > 0) fit.pose = on_shared_points(fit.pose);
    if (fit.iterations == 0) touch(fit.pose, voxel_);
    if (contacts_.empty()) return fit;
    fit.contacts = weighing_.weighed(contacts_);
    for (const Contact& edge : edges_under(fit.pose)) fit.contacts.push_back(edge);
    fit.response = finders_.front()->response(
        fit.pose, voxel_, weighing_.tolerance / Weighing::kTypicalTolerated,
        [&](const Contact& contact) { return contact.residual * weighing_.weighed(contact).weight; });
    return fit;
  }

 private:
  const Spread& spread() const { return finders_.front()->spread(); }

  /// Clouds that share their points have an exact pose, which planes reach slowly and interpolated edges
  /// miss.
  Pose on_shared_points(const Pose& pose) {
    const std::optional<Pose> exact =
        contacts_.empty() ? std::nullopt : finders_.front()->onto_shared_points(pose);
    if (!exact) return pose;
    // The points of two grids in one plane coincide under many poses, so the shape must gain too.
    const double before = median_size(contacts_, &Contact::residual);
    touch(*exact, voxel_);
    if (!contacts_.empty() && median_size(contacts_, &Contact::residual) + kFloatRounding * voxel_ < before)
      return *exact;
    touch(pose, voxel_);
    return pose;
  }

  /// What holds the pose where the surfaces cannot: the edges of their textures, or the plane of two curves.
  Contacts edges_under(const Pose& pose) const {
    if (textures_ == nullptr) return surfaces_.contacts_across_plane(pose);
    return stage_ != Stage::Trial ? textures_->sharp_edges_under(pose)
                                  : textures_->under(pose, kLargeSample).contacts;
  }

  void touch(const Pose& pose, double reach) {
    contacts_.clear();
    for (const std::optional<ContactFinder>& finder : finders_) finder->add_under(pose, reach, contacts_);
    if (!contacts_.empty())
      weighing_ = {contacts_, support_, std::max(kLeastTolerance * voxel_, slack_), control_};
    slack_ /= 2;
  }

  std::optional<RefinementStep> step(const Pose& pose, double reach) {
    touch(pose, reach);
    if (static_cast<int>(contacts_.size()) < motion_.degrees_of_freedom()) return std::nullopt;
    PlaneFit fit(motion_, pose * spread().centroid, motion_.scale_of(pose) * spread().radius() + voxel_);
    const double mean_square = add_weighed(contacts_, weighing_, control_, fit);
    // The shape counts once for each direction, and so must the edges.
    const Contacts edges = edges_under(pose);
    for (std::size_t direction = 0; direction < finders_.size(); ++direction) fit.add(edges);
    const std::optional<Pose> next = fit.step(pose, damped_);
    if (!next) return std::nullopt;
    return RefinementStep{damped_ ? *next : hastened(pose, *next), mean_square};
  }

  /// `next`, or a leap beyond it. A leap stays within the tolerance, so that the contacts survive it.
  Pose hastened(const Pose& pose, const Pose& next) {
    // Steps of one size say nothing of how far is left, so a leap may overshoot. The next is then shorter.
    if (leapt_from_ && spread().displacement(*leapt_from_, next) < spread().displacement(*leapt_from_, pose))
      leap_share_ /= 4;
    const std::optional<Pose> leap =
        before_ ? extrapolated(*before_, pose, next, spread(), motion_, leap_share_ * weighing_.tolerance)
                : std::nullopt;
    before_ = leap ? std::nullopt : std::optional(pose);
    leapt_from_ = leap ? std::optional(pose) : std::nullopt;
    return leap.value_or(next);
  }

  const SurfacePair& surfaces_;
  const Motion& motion_;
  const Control& control_;
  /// May be null.
  const TexturePair* textures_;
  Stage stage_;
  double voxel_;
  bool damped_;
  std::vector<std::optional<ContactFinder>> finders_;
  /// The least tolerance of the next step.
  double slack_ = 0;
  Support support_ = Support::Whole;
  /// Where the last step began: the second if it was a leap, and otherwise the first.
  std::optional<Pose> before_, leapt_from_;
  double leap_share_ = 1;
  Contacts contacts_;
  Weighing weighing_;
};

/// Fits a part that stayed put, if that does end closer than the `whole`. A core is often closer than the
/// planes of voxels are true, so this takes those of the full resolution.
FinalFit on_stable_part(StablePart part, const FinalFit& whole, PointFitter fitter,
                        const RefinementOptions& options, const Problem& problem) {
  // New partners may show a closer core still.
  constexpr int kMostRestarts = 3;
  const double averaged = fitter.core_residual_under(whole.pose);
  FinalFit stable = whole;
  double residual = averaged;
  for (int restart = 0; restart < kMostRestarts; ++restart) {
    stable = fitter.iterate(part.pose, options, Support::Core);
    residual = fitter.core_residual_under(stable.pose);
    if (fitter.contacts().empty()) return whole;
    part = find_stable_part(fitter.core(), stable.pose, problem.motion, problem.control);
    if (kClearlyCloser * part.residual > residual) break;
  }
  stable.rival = part.rival;
  return kClearlyCloser * residual < averaged ? fitter.with_contacts(stable) : whole;
}

}  // namespace

FinalFit refine_on_points(const SurfacePair& surfaces, const DensePair* dense, const TexturePair* textures,
                          const Pose& start, Stage stage, bool damped, const RefinementOptions& options) {
  PointFitter fitter(surfaces, dense, textures, start, stage, damped);
  FinalFit whole = fitter.iterate(start, options);
  if (stage == Stage::Trial) return whole;
  whole = fitter.with_contacts(whole);
  if (stage == Stage::Whole || damped || whole.iterations == 0 || !shares_residuals(fitter.contacts()))
    return whole;

  const Problem& problem = surfaces.problem;
  const Contacts core = fitter.core();
  const StablePart part = find_stable_part(core, whole.pose, problem.motion, problem.control);
  if (kClearlyCloser * part.residual > core_residual(core)) return whole;
  const DensePair fine = dense != nullptr ? *dense : DensePair(surfaces, {});
  return on_stable_part(part, whole, {surfaces, &fine, textures, part.pose, stage, false}, options, problem);
}

}  // namespace pcl::concave
