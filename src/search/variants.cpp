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

/// The scale of a variant's winner in the caller's units, if the problem does not allow it.
std::optional<double> forbidden_scale(const Pipeline& rescaled, const Problem& problem) {
  const Problem given = problem.in_callers_order();
  const Transform found = rescaled.estimator->problem.in_user_coordinates(rescaled.hypotheses.winner().pose);
  const double scale = given.motion.scale_of(given.normalised(found));
  if (scale * kLeastRescaling > given.motion.min_scale && scale < kLeastRescaling * given.motion.max_scale)
    return std::nullopt;
  return scale * given.target.frame.unit / given.source.frame.unit;
}

/// Completes `challenger` with the variant's winner, and gives it back if that overrules `own`.
std::optional<Challenger> compete(Challenger challenger, Pipeline& variant, Pipeline& own) {
  const auto wins = [&] {
    challenger.winner = variant.hypotheses.winner();
    challenger.is_match = has_match(variant.hypotheses);
    return overrules(challenger, own.hypotheses);
  };
  // A contest that may be close is held on the same evidence for both.
  const Hypothesis best = variant.hypotheses.winner();
  if (wins() || (best.is_decisive() && best.log_odds > own.hypotheses.winner().log_odds)) {
    variant.raise_to(Level::FreeSpace);
    own.raise_to(Level::FreeSpace);
  }
  const bool won = wins();
  variant.tracer.record("challenge", 0, 0,
                        won ? "it overrules the problem as given" : "it is not clearly likelier");
  return won ? std::optional(challenger) : std::nullopt;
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
  return shared || other.lead(other.winner()) > own.lead(own.winner()) ? second : first;
}

Pipeline& Variants::search_as_given() {
  // The paper's search takes nothing from the hypotheses but a number of matches and a hand, if the caller
  // gave none.
  if (!needs_hypotheses()) return as_given_.search({0});
  if (suspects_units()) {
    // Looking on for a small cloud all over a large one is slow, and in vain if only their units differ.
    Pipeline& first = as_given_.search({1});
    if (has_clear_winner(first.hypotheses) && first.hypotheses.winner().is_clean()) return first;
    const bool decisive = rescaled_variant().search(kBriefEffort).hypotheses.winner().is_decisive();
    const std::optional<Challenger> challenger =
        decisive ? challenge_by_scale(first, kBriefEffort) : std::nullopt;
    // A lesser scale is no change of units, and must beat a full search.
    if (challenger && std::max(challenger->scale, 1 / challenger->scale) > kSuspectSizes) {
      other_units_ = challenger;
      return first;
    }
  }
  return as_given_.search({});
}

Pipeline* Variants::likelier_hand(Pipeline& own) {
  const Problem& problem = as_given_.problem;
  if (!options_.allow_mirror || !has_mirror_image(problem) || problem.control.interrupted()) return nullptr;
  const bool convincing = own.hypotheses.winner().is_decisive() && own.hypotheses.winner().is_clean();
  Pipeline& image = mirrored_variant().search(convincing ? kBriefEffort : Effort{});
  if (has_match(own.hypotheses) && has_match(image.hypotheses)) {
    own.raise_to(Level::FreeSpace);
    image.raise_to(Level::FreeSpace);
  }
  // Tied hands leave the source as it is.
  const bool mirrored = odds_if_matched(image.hypotheses) >
                        odds_if_matched(own.hypotheses) + (has_match(own.hypotheses) ? kSureLead : 0);
  Pipeline &chosen = mirrored ? image : own, &other = mirrored ? own : image;
  chosen.look_closer();
  std::optional<RuledOut>& ruled_out = chosen.coverage.ruled_out;
  if (ruled_out && !(other.coverage.ruled_out && other.coverage.ruled_out->leaves_none_like(*ruled_out)))
    ruled_out.reset();

  const Hypothesis winner = chosen.hypotheses.winner();
  Hypothesis rival = other.hypotheses.winner();
  rival.pose.linear().col(0) *= -1;
  if (has_match(other.hypotheses) && winner.is_constrained() &&
      rival.log_odds > winner.log_odds - kSureLead) {
    std::vector<Hypothesis> tied = chosen.hypotheses.rivals_of(winner, kSureLead);
    const bool twins = (tied.empty() || chosen.hypotheses.has_only_twins(winner)) &&
                       chosen.estimator->are_twins(winner.pose, rival.pose);
    tied.insert(tied.begin(), winner);
    tied.push_back(rival);
    chosen.hypotheses.conclude(std::move(tied), twins);
  }
  return &chosen;
}

std::optional<Challenger> Variants::challenge(Pipeline& own) {
  const Problem& problem = as_given_.problem;
  const HypothesisSet& hypotheses = own.hypotheses;
  const Hypothesis winner = hypotheses.winner();
  if (other_units_) return challenge_by_units(own).value_or(*other_units_);
  // Limits say that the clouds already share their units and their hand.
  if (problem.motion.limits.any()) return std::nullopt;
  if (!needs_hypotheses() || problem.is_collinear() || problem.control.interrupted()) return std::nullopt;
  const bool convincing = winner.is_clean() && winner.is_decisive();
  if (auto challenger = challenge_by_stretch(own)) return challenger;
  // The wrong hand of a part can lie cleanly on most of its model, and that of a room on its furniture.
  const bool is_off_model = winner.features.off_model > kNegligibleShare;
  if (convincing && !is_off_model && !winner.may_be_beaten()) return std::nullopt;

  // A corner of a room fits its mirror image cleanly too, but then no guess points to it, and it cannot
  // slide.
  const bool trusted =
      winner.is_clean() && has_match(hypotheses) && (!winner.is_constrained() || hypotheses.is_start(winner));
  if (has_mirror_image(problem) && !options_.allow_mirror && !trusted) {
    Pipeline& image = mirrored_variant().search(convincing && !is_off_model ? kOneRound : kBriefEffort);
    if (auto challenger = compete({Cause::Mirrored, {}}, image, own)) return challenger;
  }

  // A scan that fits a map has its units, and a free scale would only shrink it into a corner.
  if (winner.features.kind == DataKind::Map && has_match(hypotheses)) return std::nullopt;
  if (options_.any_scale || convincing || problem.control.interrupted()) return std::nullopt;
  if (auto challenger = challenge_by_units(own)) return challenger;
  return challenge_by_scale(own, has_match(hypotheses) ? kOneRound : kBriefEffort);
}

std::optional<Challenger> Variants::challenge_by_scale(Pipeline& own, const Effort& effort) {
  const Problem& problem = as_given_.problem;
  Pipeline& rescaled = rescaled_variant().search(effort);
  if (!forbidden_scale(rescaled, problem)) return std::nullopt;
  std::optional<Challenger> challenger =
      compete({Cause::Scale, {}, false, 0, suspects_units()}, rescaled, own);
  // Free space may have changed its winner.
  const std::optional<double> scale = forbidden_scale(rescaled, problem);
  if (!challenger || !scale) return std::nullopt;
  challenger->scale = *scale;
  return challenger;
}

std::optional<Challenger> Variants::challenge_by_units(Pipeline& own) {
  // A scan may show a part of its model, or the surroundings too. A free scale is found to within a tenth.
  constexpr double kWidestSizes = 10, kFreeScaleError = 1.1;
  const Problem given = as_given_.problem.in_callers_order();
  const bool is_placed = has_match(own.hypotheses) && own.hypotheses.winner().is_constrained();
  if (!suspects_units() || (is_placed && !other_units_)) return std::nullopt;
  const Options options = inherited_by_variants(options_);
  const std::vector<double> factors =
      other_units_
          ? unit_factors_for(1 / other_units_->scale, kFreeScaleError)
          : unit_factors_for(given.source.given_radius() / given.target.given_radius(), kWidestSizes);
  std::optional<Challenger> best;
  for (const double factor : factors) {
    if (given.control.interrupted() || (best && best->winner.is_decisive())) break;
    Variant converted("other_units", given.in_other_units(factor, options), options);
    Pipeline& rigid = converted.search(has_match(own.hypotheses) && !other_units_ ? kBriefEffort : Effort{});
    // Each ratio is another chance for a wrong pose.
    const Hypothesis winner = rigid.hypotheses.winner();
    const double least = best ? best->winner.log_odds : kSureLead + std::log(factors.size());
    if (!winner.is_constrained() || winner.log_odds < least || !forbidden_scale(rigid, given)) continue;
    if (auto challenger = compete({Cause::Scale, {}, false, factor, true}, rigid, own)) best = challenger;
  }
  return best;
}

std::optional<Challenger> Variants::challenge_by_stretch(Pipeline& own) {
  // An affine fit finds what is left of a stretch within this factor.
  constexpr double kAffineReach = 1.25;
  constexpr int kRefinements = 3;
  const Problem& problem = as_given_.problem;
  if (own.estimator->kind != DataKind::Surfaces || problem.motion.is_linear() || problem.motion.has_scale())
    return std::nullopt;
  // Floor and walls fit cleanly whatever the unit of height, so only a close fit is above suspicion.
  const Hypothesis winner = own.hypotheses.winner();
  if (winner.is_unbeatable() && !winner.is_loose()) return std::nullopt;
  const double heights = suspected_height_scale(problem);
  const bool is_answer = has_likely_winner(own.hypotheses) || winner.covers_most();
  if (heights == 1 && (!is_answer || (winner.is_decisive() && winner.is_clean() && !winner.is_loose())))
    return std::nullopt;

  Options options = inherited_by_variants(options_);
  std::optional<Variant> levelled;
  if (heights != 1) levelled.emplace("stretched", problem.with_heights_scaled(heights, options), options);
  const Pipeline& rigid = levelled ? levelled->search(kBriefEffort) : own;
  if (!rigid.hypotheses.winner().fits()) return std::nullopt;

  options.model = Model::Affine;
  options.min_scale = 1 / kAffineReach, options.max_scale = kAffineReach;
  options.guess = rigid.estimator->problem.in_user_coordinates(rigid.hypotheses.winner().pose);
  Variant free("stretched", rigid.estimator->problem.with_options(options), options);
  Pipeline& affine = free.search({0, true});
  for (int pass = 1; pass < kRefinements; ++pass)
    affine.hypotheses.add({affine.estimator->refine(affine.hypotheses.ranking().front().pose)});

  if (!affine.hypotheses.winner().is_decisive()) return std::nullopt;
  const Transform found = free.problem.in_user_coordinates(
      affine.estimator->final_fit(affine.hypotheses.winner().pose, {}, false).pose);
  const Eigen::Matrix3d linear = as_pose(found).linear();
  const std::optional<Stretch> stretch = single_stretch(linear * Point(1, 1, heights).asDiagonal());
  if (!stretch) return std::nullopt;
  return compete({Cause::Scale, {}, false, 0, false, stretch}, affine, own);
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
