#include "estimate/surfaces.h"

#include "decide/decision.h"
#include "decide/thresholds.h"
#include "estimate/alternatives.h"
#include "estimate/full_resolution.h"
#include "estimate/hidden_twin.h"
#include "propose/pair_feature_proposer.h"
#include "propose/texture_proposer.h"
#include "refine/final_fit.h"
#include "refine/plane_fit.h"
#include "refine/weighing.h"

namespace pcl::concave {
namespace {

PlaneFit fit_samples(const SurfelSample& samples, const Surface& target, const Motion& motion,
                     const Pose& pose, double tolerance) {
  PlaneFit fit(motion, pose * samples.spread.centroid,
               motion.scale_of(pose) * samples.spread.radius() + target.voxel);
  fit.add(samples, target, pose, tolerance);
  return fit;
}

/// The points that are not on a facet of `large` surfels or more. None unless they are a small part of the
/// surface.
std::vector<int> details_of(const Scan& scan, const Surface& surface, double large) {
  const auto is_detail = [&](const Surfel& surfel) { return surfel.salience * large > 1; };
  const auto details = std::count_if(surface.surfels.begin(), surface.surfels.end(), is_detail);
  if (static_cast<double>(details) > kMostDetail * static_cast<double>(surface.surfels.size())) return {};
  std::vector<int> kept;
  for (int index = 0; index < static_cast<int>(scan.size()); ++index) {
    if (is_detail(surface.surfels[surface.surfel_of_point(index)])) kept.push_back(index);
  }
  return kept;
}

}  // namespace

SurfaceEstimator::SurfaceEstimator(SurfacePair pair, const Options& settings, DataKind data)
    : Estimator(pair.problem, settings, data), surfaces(std::move(pair)) {
  competing.push_back(std::make_unique<PairFeatureProposer>(surfaces));
  add_axis_proposer(surfaces.fine_sample.spread, competing);
  rounds = {{10, 0}, {20, 2}, {40, 2}, {60, 2}};
  // Among so few poses, the third round finds what the last does among all.
  constexpr double kNarrowLimits = 0.05;
  if (problem.share_of_poses() < kNarrowLimits) rounds.pop_back();
  source = surfaces.coarse_sample.spread;
  resolution = surfaces.sizes.coarse;
  voxel = surfaces.target.voxel;
  target_samples = &surfaces.target.representative;
  seeks_part = surfaces.source.closed && !surfaces.target.closed;
  make_for_parts = estimator_of_surfaces;

  const std::size_t sources = surfaces.source.surfels.size(), targets = surfaces.target.surfels.size();
  source_sample_ =
      SurfelSample(surfaces.source.sample(2 * kLargeSample * sources / std::min(sources, targets)));
  target_sample_ =
      SurfelSample(surfaces.target.sample(2 * kLargeSample * targets / std::min(sources, targets)));
  source_views_ = target_views_ = std::make_shared<FreeSpaces>();
  if (data == DataKind::Curves && surfaces.sizes.sparse) curve_points_.emplace(surfaces);
}

Pose SurfaceEstimator::move(const Pose& pose, Refinement refinement) const {
  const bool rough = refinement == Refinement::Coarse;
  const SurfelSample& samples = rough ? surfaces.coarse_sample : surfaces.fine_sample;
  const Motion motion = rough ? problem.motion.without_stretch() : problem.motion;
  return refine_by_schedule(pose, refinement, [&](const Pose& present, double voxels) {
    PlaneFit fit = fit_samples(samples, surfaces.target, motion, present, voxels * voxel);
    if (textures && !rough) fit.add(textures->under(present, samples.surfels.size()).contacts);
    fit.add(surfaces.contacts_across_plane(present));
    return fit;
  });
}

std::vector<Pose> SurfaceEstimator::perturbations(const Pose& pose, Random& random) const {
  constexpr int kPerturbations = 12;
  constexpr double kPerturbationVoxels = 0.4;
  const PlaneFit fit =
      fit_samples(surfaces.fine_sample, surfaces.target, problem.motion, pose, surfaces.sizes.fine);
  std::vector<Pose> perturbed(kPerturbations);
  for (Pose& start : perturbed) start = fit.perturb(pose, kPerturbationVoxels * surfaces.sizes.fine, random);
  return perturbed;
}

FinalFit SurfaceEstimator::fit_points(const Pose& pose, Stage stage, bool damped,
                                      const RefinementOptions& steps) const {
  // The points' fit stays near its start, and the likeliest pose is often a version that had not quite
  // settled.
  const bool unsettled = steps.max_iterations > 0 && !damped && !dense_;
  return refine_on_points(surfaces, dense_.get(), textures.get(),
                          unsettled ? move(pose, Refinement::Full) : pose, stage, damped, steps);
}

FinalFit SurfaceEstimator::final_fit(const Pose& pose, const RefinementOptions& limits, Finish finish) const {
  const std::optional<Pose> centred =
      finish == Finish::Centred ? centred_on_model(*this, pose) : std::nullopt;
  const Hypothesis start = verify(pose);
  const bool damped = centred || !start.is_constrained();
  RefinementOptions steps = in_units(limits, problem.user_unit(pose));
  const Stage stage = finish == Finish::Plain ? Stage::Whole : Stage::Final;
  FinalFit fit = fit_points(centred.value_or(pose), stage, damped, steps);
  if (damped || verify(fit.pose).log_odds > start.log_odds - kSureLead) return fit;
  // Bent scans can pull the fit far along a weak motion, away from where their outlines meet.
  constexpr int kShortFit = 5;
  steps.max_iterations = std::min(steps.max_iterations, kShortFit);
  const FinalFit near = fit_points(pose, stage, true, steps);
  // The voxels favour an average of parts that differ, such as a face and its hair, but the points do not.
  constexpr double kFarCloser = 1.5;
  const bool is_closer = !fit.contacts.empty() && !near.contacts.empty() &&
                         kFarCloser * core_residual(fit.contacts) < core_residual(near.contacts);
  return is_closer ? fit : near;
}

bool SurfaceEstimator::are_twins(const Pose& first, const Pose& second) const {
  return concave::are_twins(DensePair(surfaces, {}), first, second);
}

std::optional<Pose> SurfaceEstimator::unseen_rival(const Hypothesis& winner) const {
  return hidden_twin(*this, winner);
}

bool SurfaceEstimator::add_evidence(Level level) {
  if (level == Level::Appearance) {
    if (problem.shape_dimension == 2 || !problem.uses_appearance || textures) return false;
    textures = std::make_unique<TexturePair>(surfaces);
    admitted.push_back(std::make_unique<TextureProposer>(*textures));
    return true;
  }
  if (std::exchange(knows_free_space_, true)) return false;
  source_views_ = free_spaces_of(problem.source, surfaces.source, problem);
  if (has_one_target_view_) target_views_ = free_spaces_of(problem.target, surfaces.target, problem);
  return true;
}

bool SurfaceEstimator::can_look_closer(const HypothesisSet& hypotheses) {
  if (!has_likely_winner(hypotheses)) return false;
  const Pose pose = hypotheses.winner().pose;
  sheets_ = surfaces.sheets_within(pose, hypotheses.answer_distance(pose));
  return is_in_doubt(hypotheses) || sheets_[0].gap + sheets_[1].gap > 0;
}

const char* SurfaceEstimator::look_closer(HypothesisSet& hypotheses) {
  dense_ = std::make_unique<DensePair>(surfaces, sheets_);
  return conclude_at_full_resolution(*this, *dense_, hypotheses);
}

std::optional<Problem> SurfaceEstimator::details() const {
  if (problem.shape_dimension == 2 || problem.motion.is_linear()) return std::nullopt;
  const double large = kLargeFacet * static_cast<double>(std::min(surfaces.source.surfels.size(),
                                                                  surfaces.target.surfels.size()));
  const std::vector<int> from = details_of(problem.source, surfaces.source, large),
                         onto = details_of(problem.target, surfaces.target, large);
  if (std::min(from.size(), onto.size()) < fewest_with_normals(3)) return std::nullopt;
  const Problem parts = problem.of_stand_ins(problem.source.subset(from), problem.target.subset(onto));
  return parts.is_collinear() ? std::nullopt : std::optional(parts);
}

bool SurfaceEstimator::stands_on_table() const {
  const auto has_one_plane = [](const Surface& surface) {
    double across = 0;
    for (const OuterPlane& plane : surface.outer_planes)
      across += plane.outward.dot(surface.outer_planes.front().outward) < kAgreeingCosine ? plane.share : 0;
    return !surface.outer_planes.empty() && across < 2 * kLargeFacet;
  };
  return has_one_plane(surfaces.source) && has_one_plane(surfaces.target);
}

std::optional<ExhaustiveTask> SurfaceEstimator::exhaustive_task(const HypothesisSet& hypotheses,
                                                                bool /*brief*/) const {
  if (stand_in || !suits_exhaustive_search(problem, options)) return std::nullopt;
  if (auto task = task_for_few_points(problem, hypotheses, 1)) return task;
  const bool is_level = problem.motion.model == Model::Yaw,
             is_certified = options.search == Search::Certified;
  const bool is_wanted =
      problem.motion.limits.fixes_rotation() || (is_level && (is_certified || !has_clear_winner(hypotheses)));
  if (problem.shape_dimension == 2 || problem.motion.has_scale() || !is_wanted) return std::nullopt;

  // Any ground lies on any ground, so it gets just enough probes to fix the height. The rest are on upright
  // faces, which a tilt of a degree or two moves mostly along themselves.
  constexpr double kUprightCosine = 0.5, kWeightOfGround = 0.1;
  // In voxels. Look-alike places meet a wider tolerance, and the winner itself misses a narrower one.
  constexpr double kTolerance = 0.6;
  std::vector<double> weights;
  for (const Surfel& surfel : surfaces.source.surfels)
    weights.push_back(is_level && std::abs(surfel.normal.z()) > kUprightCosine ? kWeightOfGround : 1);
  Points probes;
  for (const int index : weighted_indices(weights, kWholeSetSize))
    probes.push_back(problem.source.points[surfaces.source.representative[index]]);
  const std::size_t budget = is_certified ? 300'000'000 : 100'000'000;
  return ExhaustiveTask{probes, problem.target.tree(), kTolerance * voxel, {budget, budget}, true};
}

std::unique_ptr<Estimator> estimator_of_surfaces(const Problem& problem, const Options& options) {
  SurfacePair pair(problem);
  if (!problem.leads.empty()) return estimator_of_excerpt(std::move(pair), options);
  if (pair.is_scan_in_map()) return estimator_of_map(std::move(pair), options);
  return std::make_unique<SurfaceEstimator>(
      std::move(pair), options, problem.shape_dimension == 2 ? DataKind::Curves : DataKind::Surfaces);
}

}  // namespace pcl::concave
