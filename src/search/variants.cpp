#include "search/variants.h"

#include "search/exhaustive.h"

namespace pcl::concave {
namespace {

/// Rounds enough for an ordinary pair, which is what a mirrored or misscaled one otherwise is.
constexpr int kQuickRounds = 2;

/// A fault that nothing points to gets a second round only if the first finds a pose with even odds.
Patience unlikely_fault(int most_rounds) {
  return {most_rounds, [](const HypothesisSet& standings) { return standings.winner().log_odds < 0; }};
}

Reading read_as(Problem problem, const Options& options, const Control& control, const Patience& patience) {
  auto kept = std::make_unique<const Problem>(std::move(problem));
  Seeding seeding = find_seeds(*kept, options, control, patience);
  return {std::move(kept), std::move(seeding)};
}

double standing_of(const Reading& reading) {
  const HypothesisSet& standings = reading.seeding.standings;
  return reading.seeding.is_usable() ? standings.posterior(standings.winner()) : 0;
}

std::optional<Challenger> challenge(Reading& other, const Reading& own, Challenger challenger) {
  const auto overrules_own = [&] {
    challenger.winner = other.seeding.standings.winner();
    challenger.is_match = other.seeding.is_usable();
    return overrules(challenger, own.seeding.standings);
  };
  if (!overrules_own()) return std::nullopt;
  // Free space counted against the caller's own reading, so it must against this one.
  other.seeding.look_around();
  return overrules_own() ? std::optional(challenger) : std::nullopt;
}

/// Flat clouds in space are mirrored by turning one over, which is a rotation.
bool has_mirror_image(const Problem& problem) {
  return !problem.is_collinear() && problem.motion.model != Model::AxisScale &&
         problem.shape_dimension == problem.motion.dimension;
}

/// The likelier hand. If the other fits as well, its winner is one more rival.
Reading either_hand(Reading own, const Options& options, const Control& control) {
  const Hypothesis held = own.seeding.standings.winner();
  Reading image = read_as(own.problem->mirrored(options.guess), options, control,
                          {held.is_decisive() && held.is_clean() ? kQuickRounds : INT_MAX});
  if (own.seeding.is_usable() && image.seeding.is_usable()) {
    own.seeding.look_around();
    image.seeding.look_around();
  }
  // Tied hands leave the source as it is.
  const bool mirrored = standing_of(image) > standing_of(own) + (own.seeding.is_usable() ? kSureLead : 0);
  Seeding &chosen = (mirrored ? image : own).seeding, &other = (mirrored ? own : image).seeding;
  chosen.look_closely();
  if (chosen.ruled_out && !(other.ruled_out && other.ruled_out->leaves_none_like(*chosen.ruled_out)))
    chosen.ruled_out.reset();
  Hypothesis rival = other.standings.winner();
  rival.pose.linear().col(0) *= -1;
  const Hypothesis winner = chosen.standings.winner();
  if (other.is_usable() && winner.is_constrained() && rival.log_odds > winner.log_odds - kSureLead) {
    std::vector<Hypothesis> tied = chosen.standings.rivals_of(winner, kSureLead);
    const bool twins =
        (tied.empty() || chosen.standings.are_twins()) && chosen.strategy.are_twins(winner.pose, rival.pose);
    tied.insert(tied.begin(), winner);
    tied.push_back(rival);
    chosen.standings.conclude(tied, twins);
  }
  return std::move(mirrored ? image : own);
}

/// The clouds with any scale allowed.
class Rescaled {
 public:
  Rescaled(const GivenScans& given, const Options& options, const Control& control)
      : given_(given), control_(control) {
    options_.model = Model::Similarity;
    options_.any_scale = true;
    options_.seed = options.seed;
    options_.matches = options.matches;
  }

  /// Seeds them, the first time.
  Reading& reading(const Patience& patience) {
    if (!reading_)
      reading_.emplace(read_as(prepare_problem(given_, options_, control_), options_, control_, patience));
    return *reading_;
  }

 private:
  const GivenScans& given_;
  const Control& control_;
  Options options_;
  std::optional<Reading> reading_;
};

/// The scale of the rescaled winner in the caller's units, if the problem does not allow it.
std::optional<double> forbidden_scale(const Reading& rescaled, const Problem& problem) {
  const Pose found = rescaled.seeding.standings.winner().pose;
  const Problem given = problem.in_callers_order();
  const double relative =
      given.motion.scale_of(given.normalised(rescaled.problem->in_user_coordinates(found)));
  const double scale = relative * given.target.frame.unit / given.source.frame.unit;
  const bool allowed = relative * kLeastRescaling > given.motion.min_scale &&
                       relative < kLeastRescaling * given.motion.max_scale;
  return allowed ? std::nullopt : std::optional(scale);
}

bool sizes_differ_much(const Problem& problem) {
  const double size = problem.source.spread.radius() / problem.target.spread.radius();
  return size * problem.motion.max_scale * kSuspectSizes <= 1 ||
         size * problem.motion.min_scale >= kSuspectSizes;
}

/// Whether the clouds' sizes differ much, and another scale fits decisively.
bool seems_misscaled(const Problem& problem, Rescaled& rescaled) {
  if (problem.is_collinear() || !sizes_differ_much(problem)) return false;
  const Reading& reading = rescaled.reading({kQuickRounds});
  return reading.seeding.standings.winner().is_decisive() && forbidden_scale(reading, problem);
}

std::optional<Challenger> find_objection(const Reading& own, Rescaled& rescaled, bool misscaled,
                                         const Options& options, const Control& control) {
  const Hypothesis winner = own.seeding.standings.winner();
  const bool convincing = winner.is_clean() && winner.is_decisive() && !misscaled;
  if ((convincing && winner.features.off_model <= kNegligibleShare) || own.problem->is_collinear() ||
      control.interrupted())
    return std::nullopt;
  // A corner of a room fits its mirror image cleanly too, but then no guess points to it, and it cannot
  // slide.
  const bool trusted = winner.is_clean() && own.seeding.is_usable() &&
                       (!winner.is_constrained() || own.seeding.standings.is_guess(winner));
  if (has_mirror_image(*own.problem) && !options.allow_mirror && !misscaled && !trusted) {
    Reading image =
        read_as(own.problem->mirrored(options.guess), options, control, unlikely_fault(kQuickRounds));
    if (auto challenger = challenge(image, own, {Cause::Mirrored, {}})) return challenger;
  }
  if (options.any_scale || convincing || control.interrupted()) return std::nullopt;
  Reading& reading = rescaled.reading(unlikely_fault(own.seeding.is_usable() ? 1 : kQuickRounds));
  const std::optional<double> scale = forbidden_scale(reading, *own.problem);
  const bool expected =
      sizes_differ_much(*own.problem) && !own.problem->is_probed() && options.guess == kIdentity;
  return scale ? challenge(reading, own, {Cause::Scale, {}, false, *scale, expected}) : std::nullopt;
}

}  // namespace

Reading choose_reading(Problem problem, const GivenScans& given, const Options& options,
                       const Control& control) {
  const bool mirrors = has_mirror_image(problem);
  // The paper's search takes nothing from the seeds but a number of matches and a hand, if the caller gave
  // none.
  if (options.search == Search::Simplicial && problem.overlap && !options.allow_mirror)
    return read_as(std::move(problem), options, control, {0});
  Rescaled rescaled(given, options, control);
  auto kept = std::make_unique<const Problem>(std::move(problem));
  // Looking on for a small cloud all over a large one is slow, and in vain if only their units differ. Who
  // has a guess knows the units.
  const auto is_in_vain = [&](const HypothesisSet& standings) {
    return !(is_settled(standings) && standings.winner().is_clean()) && options.guess == kIdentity &&
           !kept->is_probed() && seems_misscaled(*kept, rescaled);
  };
  Seeding seeding = find_seeds(*kept, options, control, {INT_MAX, is_in_vain});
  const bool misscaled = is_in_vain(seeding.standings);
  Reading first{std::move(kept), std::move(seeding)};
  search_beyond_seeds(*first.problem, options, first.seeding);

  const bool both_hands = options.allow_mirror && mirrors && !control.interrupted();
  Reading own = both_hands ? either_hand(std::move(first), options, control) : std::move(first);
  own.objection = find_objection(own, rescaled, misscaled, options, control);
  if (!both_hands && !own.objection) own.seeding.look_closely();
  return own;
}

}  // namespace pcl::concave
