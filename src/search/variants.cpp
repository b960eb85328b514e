#include "search/variants.h"

#include "decide/thresholds.h"
#include "search/stretch.h"
#include "support/distinct_poses.h"
#include "support/units.h"

namespace pcl::concave {
namespace {

/// Only an easy pose could overrule one that fits well.
constexpr Effort kOneRound{1, true};

/// Flat clouds in space are mirrored by turning one over, which is a rotation.
bool has_mirror_image(const Problem& problem) {
  return !problem.is_collinear() && problem.motion.model != Model::AxisScale &&
         problem.shape_dimension == problem.motion.dimension;
}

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

/// A speck on the other cloud fits nowhere, or slides on any flat place.
bool is_placed(const HypothesisSet& hypotheses) {
  return hypotheses.winner().fits() && hypotheses.winner().is_constrained();
}

Options inherited_by_variants(const Options& given) {
  Options options;
  options.seed = given.seed;
  options.calibration = given.calibration;
  options.ignore_colour = given.ignore_colour;
  return options;
}

double odds_if_matched(const HypothesisSet& hypotheses) {
  return has_match(hypotheses) ? hypotheses.posterior(hypotheses.winner()) : 0;
}

}  // namespace

Pipeline& Variant::search(const Effort& effort) {
  if (choices_.empty()) choices_ = choose_estimators(problem, options_, effort.brief);
  return *search_from(0, effort);
}

Pipeline* Variant::search_from(std::size_t choice, const Effort& effort) {
  if (choice == choices_.size()) return nullptr;
  if (choice == pipelines_.size()) {
    std::unique_ptr<Estimator> estimator = choices_[choice].make(problem, options_);
    pipelines_.push_back(estimator ? std::make_unique<Pipeline>(std::move(estimator), name_) : nullptr);
  }
  Pipeline* first = pipelines_[choice].get();
  if (first == nullptr) return search_from(choice + 1, effort);
  first->run(effort);
  const bool enough = first->hypotheses.winner().is_strong() ||
                      (has_match(first->hypotheses) && !choices_[choice].needs_second_opinion);
  if (enough || effort.rounds == 0 || problem.control.interrupted()) return first;
  Pipeline* second = search_from(choice + 1, effort);
  return second != nullptr ? &clearer_of(*first, *second) : first;
}

Pipeline& Variant::clearer_of(Pipeline& first, Pipeline& second) const {
  HypothesisSet &own = first.hypotheses, &other = second.hypotheses;
  if (first.estimator->rounds.empty()) {
    own.add(first.estimator->refine_each(poses_of(other.ranking())));
    // A few dozen points give normals so poor that unrelated shapes get high odds, though seldom in just one
    // pose.
    const Hypothesis winner = other.winner();
    const bool stands_out =
        second.estimator->voxel > 0 ? has_clear_winner(other) && winner.is_clean() : winner.is_decisive();
    const bool was_guessed = has_match(other) && problem.is_guessed && other.is_guess(winner);
    return !has_match(own) && (stands_out || was_guessed) ? second : first;
  }
  if (!has_match(own) || !has_match(other)) return has_match(other) ? second : first;
  // The second also takes over an answer that both share.
  const bool shared = own.same_answer(own.winner().pose, other.winner().pose);
  return shared || other.lead() > own.lead() ? second : first;
}

Pipeline& Variants::search_as_given() {
  // The paper's search takes nothing from the hypotheses but a number of matches and a hand, if the caller
  // gave none.
  if (!needs_hypotheses()) return as_given_.search({0});
  if (suspects_units()) {
    // Looking on for a small cloud all over a large one is slow, and in vain if only their units differ.
    Pipeline& first = as_given_.search({1});
    if (has_clear_winner(first.hypotheses) && first.hypotheses.winner().is_clean()) return first;
    // A lesser scale is no change of units, and must beat a full search.
    if (rescaled_variant().search(kBriefEffort).hypotheses.winner().is_decisive() &&
        try_any_scale(first, kBriefEffort, kSuspectSizes))
      return first;
  }
  return as_given_.search({});
}

Pipeline& Variants::likelier_hand(Pipeline& own) {
  const Problem& problem = as_given_.problem;
  if (!options_.allow_mirror || !has_mirror_image(problem) || problem.control.interrupted() ||
      own.hypotheses.overruling() != nullptr)
    return own;
  const bool convincing = own.hypotheses.winner().is_decisive() && own.hypotheses.winner().is_clean();
  Pipeline& image = mirrored_variant().search(convincing ? kBriefEffort : Effort{});
  if (has_match(own.hypotheses) && has_match(image.hypotheses)) {
    own.raise_to(Level::FreeSpace);
    image.raise_to(Level::FreeSpace);
  }
  // Tied hands leave the source as it is.
  const bool mirrored = odds_if_matched(image.hypotheses) >
                        odds_if_matched(own.hypotheses) + (has_match(own.hypotheses) ? kSureLead : 0);
  Pipeline& chosen = mirrored ? image : own;
  other_hand_ = mirrored ? &own : &image;
  std::optional<RuledOut>& ruled_out = chosen.coverage.ruled_out;
  const std::optional<RuledOut>& of_other = other_hand_->coverage.ruled_out;
  if (ruled_out && !(of_other && of_other->leaves_none_like(*ruled_out))) ruled_out.reset();
  return chosen;
}

void Variants::add_other_hand(Pipeline& chosen) const {
  if (other_hand_ == nullptr || !has_match(other_hand_->hypotheses)) return;
  std::vector<Hypothesis> tied = chosen.hypotheses.leaders(kSureLead);
  Hypothesis rival = other_hand_->hypotheses.winner();
  rival.pose.linear().col(0) *= -1;
  if (!tied[0].is_constrained() || rival.log_odds <= tied[0].log_odds - kSureLead) return;
  const bool twins = (tied.size() == 1 || chosen.hypotheses.has_only_twins()) &&
                     chosen.estimator->are_twins(tied[0].pose, rival.pose);
  tied.push_back(rival);
  chosen.hypotheses.keep_only(std::move(tied), twins);
}

void Variants::add_mismatches(Pipeline& own) {
  // A free scale is found to within a tenth. A scan may show a part of its model, or the surroundings too.
  constexpr double kFreeScaleError = 1.1, kWidestSizes = 10;
  const Problem given = as_given_.problem.in_callers_order();
  const HypothesisSet& hypotheses = own.hypotheses;
  if (const Mismatch* known = hypotheses.overruling()) {
    try_units(own, unit_factors_for(1 / known->scale, kFreeScaleError), {});
    return;
  }
  // Limits say that the clouds already share their units and their hand.
  if (given.motion.limits.any() || !needs_hypotheses() || given.is_collinear() || given.control.interrupted())
    return;
  const Hypothesis winner = hypotheses.winner();
  if (try_stretch(own)) return;
  // The wrong hand of a part can lie cleanly on most of its model, and that of a room on its furniture.
  const bool convincing = winner.is_clean() && winner.is_decisive(),
             is_off_model = winner.features.off_model > kNegligibleShare;
  if (convincing && !is_off_model && !winner.may_be_beaten()) return;

  // A corner of a room fits its mirror image cleanly too, but then no guess points to it, and it cannot
  // slide.
  const bool trusted =
      winner.is_clean() && has_match(hypotheses) && (!winner.is_constrained() || hypotheses.is_start(winner));
  if (has_mirror_image(given) && !options_.allow_mirror && !trusted) {
    Pipeline& image = mirrored_variant().search(convincing && !is_off_model ? kOneRound : kBriefEffort);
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
  const Options options = inherited_by_variants(options_);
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

  Options options = inherited_by_variants(options_);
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

  if (!affine.hypotheses.winner().is_decisive()) return false;
  const Transform found = free.problem.in_user_coordinates(
      affine.estimator->final_fit(affine.hypotheses.winner().pose, {}, false).pose);
  const Eigen::Matrix3d linear = as_pose(found).linear();
  const std::optional<Stretch> stretch = single_stretch(linear * Point(1, 1, heights).asDiagonal());
  if (!stretch || !level_up(affine, own)) return false;
  // A small stretch stays within a voxel, and so shows in the agreement rather than in the odds.
  const bool tightens =
      affine.hypotheses.winner().features.agreement > winner.features.agreement + kLooseAgreement / 2;
  return add_mismatch({Cause::Scale, 0, 0, stretch}, affine, own, tightens);
}

bool Variants::needs_hypotheses() const {
  return options_.search != Search::Simplicial || !as_given_.problem.overlap || options_.allow_mirror;
}

/// A guess already fixes the units, and the odds of a few probes at a free scale are not to be trusted.
bool Variants::suspects_units() const {
  const Problem& problem = as_given_.problem;
  if (problem.is_guessed || problem.motion.limits.any() || problem.is_probed() || problem.is_collinear())
    return false;
  const double size = problem.source.spread.radius() / problem.target.spread.radius();
  return size * problem.motion.max_scale * kSuspectSizes <= 1 ||
         size * problem.motion.min_scale >= kSuspectSizes;
}

Variant& Variants::mirrored_variant() {
  if (!mirrored_) mirrored_.emplace("mirrored", as_given_.problem.mirrored(options_.guess), options_);
  return *mirrored_;
}

Variant& Variants::rescaled_variant() {
  if (rescaled_) return *rescaled_;
  Options options = inherited_by_variants(options_);
  options.model = Model::Similarity;
  options.any_scale = true;
  options.matches = options_.matches;
  return rescaled_.emplace("any_scale", as_given_.problem.with_options(options), options);
}

}  // namespace pcl::concave
