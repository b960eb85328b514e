// The variants that the caller did not allow, and what their poses say of the problem as it was given.

#include "decide/thresholds.h"
#include "search/stretch.h"
#include "search/variants.h"
#include "support/units.h"

namespace pcl::concave {
namespace {

/// Only an easy pose could overrule one that fits well.
constexpr Effort kOneRound{1, true};

/// The scale of a variant's winner in the caller's units, if it is over `least_change` beyond what the
/// problem allows.
std::optional<double> forbidden_scale(const Pipeline& rescaled, const Problem& problem,
                                      double least_change = kLeastRescaling) {
  const Problem given = problem.in_callers_order();
  const Transform found = rescaled.estimator->problem.in_user_coordinates(rescaled.hypotheses.winner().pose);
  const double scale = given.motion.scale_of(given.normalised(found));
  if (scale * least_change > given.motion.min_scale && scale < least_change * given.motion.max_scale)
    return std::nullopt;
  return scale * given.target.frame.unit / given.source.frame.unit;
}

/// A variant's winner as a mismatch of `own`, or nothing if chance could fit as well. Mismatches are rare,
/// and trying for them gives chance more poses, unless the clouds' sizes or contacts have `foretold` this
/// one.
std::optional<Mismatch> weighed(Mismatch mismatch, const HypothesisSet& variant, const HypothesisSet& own,
                                bool foretold) {
  const Hypothesis other = variant.winner(), holder = own.winner();
  mismatch.posterior = other.log_odds - (foretold ? 0 : kClearLead);
  if (foretold)
    return (!holder.fits() || other.is_decisive()) && has_match(variant) ? std::optional(mismatch)
                                                                         : std::nullopt;
  // The odds of single points and of surfaces rest on different models, so neither unseats a match of the
  // other.
  if (other.features.kind != holder.features.kind && has_likely_winner(own)) return std::nullopt;
  // Unrelated clouds fit loosely in any variant, but a mirror image of surfaces that outdoes a match is no
  // accident.
  const bool outdoes_match = mismatch.cause == Cause::Mirrored && has_likely_winner(own) &&
                             other.features.kind == DataKind::Surfaces;
  return other.is_decisive() && (other.is_clean() || outdoes_match) ? std::optional(mismatch) : std::nullopt;
}

/// Brings both to one level of evidence, unless the variant is out of the running.
bool level_up(Pipeline& variant, Pipeline& own) {
  const Hypothesis other = variant.hypotheses.winner(), holder = own.hypotheses.winner();
  if (holder.fits() ? !other.is_decisive() || other.log_odds < holder.log_odds - kLeastOdds
                    : !has_match(variant.hypotheses))
    return false;
  variant.raise_to(Level::FreeSpace);
  own.raise_to(Level::FreeSpace);
  return true;
}

/// Returns whether the mismatch overrules the problem as it was given.
bool add_mismatch(const Mismatch& found, const Pipeline& variant, Pipeline& own, bool foretold) {
  const std::optional<Mismatch> mismatch = weighed(found, variant.hypotheses, own.hypotheses, foretold);
  if (mismatch) own.hypotheses.add(*mismatch);
  const bool overrules = mismatch && own.hypotheses.is_overruled_by(*mismatch);
  variant.tracer.record("challenge", 0, 0,
                        overrules ? "it overrules the problem as given" : "it is not clearly likelier");
  return overrules;
}

/// A symmetric piece of furniture fits in either hand, but only the right hand fits the room around it too.
bool explains_far_more(Pipeline& image, Pipeline& own) {
  constexpr double kFarMore = 1.5;
  const auto holds = [&] {
    const Hypothesis other = image.hypotheses.winner(), holder = own.hypotheses.winner();
    const double times = other.features.contact_share / holder.features.contact_share;
    return has_likely_winner(own.hypotheses) && other.is_constrained() && has_match(image.hypotheses) &&
           times > kFarMore && other.log_odds + 2 * std::log(times) > own.hypotheses.posterior(holder);
  };
  if (!holds()) return false;
  image.raise_to(Level::FreeSpace);
  own.raise_to(Level::FreeSpace);
  return holds();
}

/// A speck on the other cloud fits nowhere, or slides on any flat place.
bool is_placed(const HypothesisSet& hypotheses) {
  return hypotheses.winner().fits() && hypotheses.winner().is_constrained();
}

}  // namespace

void Variants::add_mismatches(Pipeline& own) {
  // A free scale is found to within a tenth. A scan may show a part of its model, or the surroundings too.
  constexpr double kFreeScaleError = 1.1, kWidestSizes = 10;
  const Problem given = as_given_.problem.in_callers_order();
  const HypothesisSet& hypotheses = own.hypotheses;
  if (const Mismatch* known = hypotheses.overruling()) {
    try_units(own, unit_factors_for(1 / known->scale, kFreeScaleError), {});
    return;
  }
  // Limits say that the clouds already share their units and their hand. Other variants lie elsewhere in a
  // map than its excerpt.
  if (given.motion.limits.any() || own.estimator->kind == DataKind::Excerpt || !needs_hypotheses() ||
      given.is_collinear() || given.control.interrupted())
    return;
  const Hypothesis winner = hypotheses.winner();
  if (try_tilt(own) || try_stretch(own)) return;
  // The wrong hand of a part can lie cleanly on most of its model, and that of a room on its furniture.
  const bool convincing = winner.is_clean() && winner.is_decisive(),
             is_off_model = winner.features.off_model > kNegligibleShare;
  if (convincing && !is_off_model && !winner.may_be_beaten()) return;

  // A corner of a room fits its mirror image cleanly too, but then no guess points to it, and it cannot
  // slide.
  const bool trusted =
      winner.is_clean() && has_match(hypotheses) && (!winner.is_constrained() || hypotheses.is_start(winner));
  if (has_mirror_image() && !options_.allow_mirror && !trusted) {
    Pipeline& image = mirrored_variant().search(convincing && !is_off_model ? kOneRound : kBriefEffort);
    if (explains_far_more(image, own)) {
      own.hypotheses.add(Mismatch{
          Cause::Mirrored,
          std::max(image.hypotheses.winner().log_odds, own.hypotheses.posterior(own.hypotheses.winner()))});
      image.tracer.record("challenge", 0, 0, "it explains far more than the problem as given");
      return;
    }
    if (level_up(image, own) && add_mismatch({Cause::Mirrored}, image, own, false)) return;
  }

  // A scan that fits a map has its units, and a free scale would only shrink it into a corner.
  const bool matches = has_match(hypotheses);
  if ((matches && winner.features.kind == DataKind::Map) || options_.any_scale || convincing ||
      given.control.interrupted())
    return;
  const double size = given.source.given_radius() / given.target.given_radius();
  if (suspects_units() && !(matches && is_placed(hypotheses)) &&
      try_units(own, unit_factors_for(size, kWidestSizes), matches ? kBriefEffort : Effort{}))
    return;
  try_any_scale(own, matches ? kOneRound : kBriefEffort, kLeastRescaling);
}

bool Variants::try_any_scale(Pipeline& own, const Effort& effort, double least_change) {
  Pipeline& rescaled = rescaled_variant().search(effort);
  if (!forbidden_scale(rescaled, as_given_.problem, least_change) || !level_up(rescaled, own)) return false;
  // Free space may have changed its winner.
  const std::optional<double> scale = forbidden_scale(rescaled, as_given_.problem, least_change);
  return scale && add_mismatch({Cause::Scale, 0, *scale}, rescaled, own,
                               suspects_units() && !is_placed(own.hypotheses));
}

/// A rigid search finds much that one at a free scale misses.
bool Variants::try_units(Pipeline& own, const std::vector<double>& factors, const Effort& effort) {
  const Problem& problem = as_given_.problem;
  const Options options = inherited();
  // Each ratio is another chance for a wrong pose.
  double least = kSureLead + std::log(factors.size());
  bool overrules = false;
  for (auto factor = factors.begin(); factor != factors.end() && !problem.control.interrupted(); ++factor) {
    Variant converted("other_units", problem.in_other_units(*factor, options), options);
    Pipeline& rigid = converted.search(effort);
    const Hypothesis winner = rigid.hypotheses.winner();
    if (!winner.is_constrained() || winner.log_odds < least || !forbidden_scale(rigid, problem) ||
        !level_up(rigid, own) ||
        !add_mismatch({Cause::Scale, 0, *factor}, rigid, own, !is_placed(own.hypotheses)))
      continue;
    if (winner.is_decisive()) return true;
    overrules = true;
    least = winner.log_odds;
  }
  return overrules;
}

bool Variants::try_tilt(Pipeline& own) {
  const Problem& problem = as_given_.problem;
  if (problem.motion.model != Model::Yaw || own.estimator->kind != DataKind::Surfaces) return false;
  const Hypothesis level = own.hypotheses.winner();
  Options options = inherited();
  options.guess = problem.in_user_coordinates(level.pose);
  Variant free("tilted", problem.with_options(options), options);
  // A convincing pose can only be a little off.
  Pipeline& rigid = free.search(level.is_unbeatable() ? Effort{0, true} : kBriefEffort);
  const Hypothesis best = rigid.hypotheses.ranking().front();
  const Transform found = free.problem.in_user_coordinates(best.pose);
  const Pose tilted = problem.normalised(found), levelled = problem.motion.nearest(tilted, Point::Zero());
  if (!best.is_decisive() ||
      problem.source.spread.displacement(tilted, levelled) < kLeastTilt * problem.source.spread.radius())
    return false;
  // The tilt was measured, so it need only fit as well.
  if (best.log_odds < level.log_odds) return false;
  own.hypotheses.add(Mismatch{Cause::Rivals, best.log_odds + kClearLead, 0, std::nullopt, false, found});
  rigid.tracer.record("challenge", 0, 0, "it overrules the problem as given");
  return true;
}

bool Variants::try_stretch(Pipeline& own) {
  // An affine fit finds what is left of a stretch within this factor.
  constexpr double kAffineReach = 1.25;
  constexpr int kRefinements = 3;
  const Problem& problem = as_given_.problem;
  if (own.estimator->kind != DataKind::Surfaces || problem.motion.is_linear() || problem.motion.has_scale())
    return false;
  // Floor and walls fit cleanly whatever the unit of height, so only a close fit is above suspicion.
  const Hypothesis winner = own.hypotheses.winner();
  if (winner.is_unbeatable() && !winner.is_loose()) return false;
  const double heights = suspected_height_scale(problem);
  const bool is_answer = has_likely_winner(own.hypotheses) || winner.covers_most();
  if (heights == 1 && (!is_answer || (winner.is_decisive() && winner.is_clean() && !winner.is_loose())))
    return false;

  Options options = inherited();
  std::optional<Variant> levelled;
  if (heights != 1) levelled.emplace("stretched", problem.with_heights_scaled(heights, options), options);
  const Pipeline& rigid = levelled ? levelled->search(kBriefEffort) : own;
  if (!rigid.hypotheses.winner().fits()) return false;

  options.model = Model::Affine;
  options.min_scale = 1 / kAffineReach, options.max_scale = kAffineReach;
  options.guess = rigid.estimator->problem.in_user_coordinates(rigid.hypotheses.winner().pose);
  Variant free("stretched", rigid.estimator->problem.with_options(options), options);
  Pipeline& affine = free.search({0, true});
  for (int pass = 1; pass < kRefinements; ++pass)
    affine.hypotheses.add({affine.estimator->refine(affine.hypotheses.ranking().front().pose)});

  const auto linear_of = [&](const Pose& pose) -> Eigen::Matrix3d {
    return as_pose(free.problem.in_user_coordinates(pose)).linear() * Point(1, 1, heights).asDiagonal();
  };
  const Hypothesis rough = affine.hypotheses.winner();
  if (!rough.is_decisive() || !may_be_stretch(linear_of(rough.pose))) return false;
  const std::optional<Stretch> stretch =
      single_stretch(linear_of(affine.estimator->final_fit(rough.pose, {}, Finish::Plain).pose));
  if (!stretch || !level_up(affine, own)) return false;
  // A small stretch stays within a voxel, and so shows in the agreement rather than in the odds.
  const bool tightens =
      affine.hypotheses.winner().features.agreement > winner.features.agreement + kLooseAgreement / 2;
  return add_mismatch({Cause::Scale, 0, 0, stretch}, affine, own, tightens);
}

}  // namespace pcl::concave
