#include "search/variants.h"

#include "decide/thresholds.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

double odds_if_matched(const HypothesisSet& hypotheses) {
  return has_match(hypotheses) ? hypotheses.posterior(hypotheses.winner()) : 0;
}

/// A doubted pose that holds most of a cloud says more than a likely one that slides. But an outline that
/// fits in several ways is only a window on a plane.
int merit_of(const Pipeline& pipeline) {
  const HypothesisSet& hypotheses = pipeline.hypotheses;
  const Hypothesis winner = hypotheses.winner();
  const bool matches = has_match(hypotheses);
  if (!matches && !winner.covers_most()) return 0;
  const std::vector<Hypothesis> others = hypotheses.others();
  if (pipeline.estimator->stand_in && !others.empty() &&
      others.front().log_odds > winner.log_odds - kLeastOdds)
    return 1;
  return !winner.is_constrained() ? 2 : matches ? 4 : 3;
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
  if (!has_match(own) || !has_match(other) || second.estimator->kind == DataKind::Plane)
    return merit_of(second) > merit_of(first) ? second : first;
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
  if (!options_.allow_mirror || !has_mirror_image() || problem.control.interrupted() ||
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

/// Flat clouds in space are mirrored by turning one over, which is a rotation.
bool Variants::has_mirror_image() const {
  const Problem& problem = as_given_.problem;
  return !problem.is_collinear() && problem.motion.model != Model::AxisScale &&
         problem.shape_dimension == problem.motion.dimension;
}

Options Variants::inherited() const {
  Options options;
  options.seed = options_.seed;
  options.calibration = options_.calibration;
  options.ignore_colour = options_.ignore_colour;
  return options;
}

bool Variants::needs_hypotheses() const {
  return options_.search != Search::Simplicial || !as_given_.problem.overlap || options_.allow_mirror;
}

/// A guess or a lead already fixes the units, and the odds of a few probes at a free scale are not to be
/// trusted.
bool Variants::suspects_units() const {
  const Problem& problem = as_given_.problem;
  if (problem.is_guessed || !problem.leads.empty() || problem.motion.limits.any() || problem.is_probed() ||
      problem.is_collinear())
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
  Options options = inherited();
  options.model = Model::Similarity;
  options.any_scale = true;
  options.matches = options_.matches;
  return rescaled_.emplace("any_scale", as_given_.problem.with_options(options), options);
}

}  // namespace pcl::concave
