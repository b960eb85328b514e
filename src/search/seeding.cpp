#include "search/seeding.h"

#include <optional>

#include "prepare/search_sample.h"
#include "search/toolkits.h"

namespace pcl::concave {
namespace {

/// With fewer points than these, in 2D and in 3D, normals mean little.
constexpr std::size_t kFewestOnCurve = 60;
constexpr std::size_t kFewestOnSurface = 200;
/// The matchers move the source, so the clouds change roles when it is this much the larger.
constexpr double kSwapRatio = 1.3;
/// Slides are tried this many times as far as two answers must differ, since polishing pulls them back.
constexpr double kSlideReach = 1.6;
/// Sliding clouds that share this much are symmetric, rather than a hard pair that shares only a wall.
constexpr double kSlidingOverlap = 0.6;

bool is_usable(const Standings& standings) {
  return standings.judge(standings.winner()).verdict != Verdict::NoMatch;
}

/// Whether a second view of the clouds gives the better answer. It also takes over an answer that both share.
bool is_clearer(const Standings& second, const Standings& first) {
  if (!is_usable(second) || !is_usable(first)) return is_usable(second);
  const Candidate challenger = second.winner(), holder = first.winner();
  if (first.same_answer(holder.pose, challenger.pose)) return true;
  return second.rival_share(challenger) < first.rival_share(holder);
}

/// Tries matchers in turn until one is sure of its answer, and keeps the clearest.
class Attempts {
 public:
  Attempts(const Problem& problem, const Options& options, bool propose, const Control& control)
      : problem_(problem),
        propose_(propose),
        swapped_(problem.source_spread.radius() * problem.motion.min_scale > kSwapRatio),
        input_{{(swapped_ ? problem.target : problem.source).points,
                (swapped_ ? problem.source : problem.target).points,
                swapped_ ? problem.motion.inverse() : problem.motion, problem.shape_dimension, control},
               options.seed} {}

  /// `make` may return null. Returns whether a matcher ran.
  template <class Make>
  bool attempt(const Make& make) {
    if (best_ && (best_->standings.winner().decisive || !propose_ || input_.control.interrupted()))
      return false;
    std::unique_ptr<Matcher> matcher = make(input_);
    if (!matcher) return false;
    if (swapped_) matcher = make_reversed_matcher(std::move(matcher), problem_.motion);
    Standings standings = run_rounds(*matcher);
    if (!best_ || is_clearer(standings, best_->standings))
      best_.emplace(Seeding{std::move(matcher), std::move(standings)});
    return true;
  }

  bool has_answer() const { return best_ && is_usable(best_->standings); }

  Seeding take() { return std::move(best_.value()); }

 private:
  Standings run_rounds(Matcher& matcher) const {
    Standings standings(problem_);
    standings.add_guess(matcher.polish(problem_.guess));
    if (!propose_ || standings.guess_is_unbeatable()) return standings;
    for (int round = 0; round < matcher.rounds() && !input_.control.interrupted(); ++round) {
      input_.control.report({"seeding"});
      standings.add(matcher.propose(round));
      const Pose leader = standings.winner().pose;
      standings.add(matcher.slides(leader, kSlideReach * standings.answer_distance(leader)));
      // Once a second round has found nothing that holds the clouds in place, more will not either.
      const Candidate& best = standings.ranking().front();
      if (standings.settled() || (round > 0 && best.fits && !best.pinned && best.overlap > kSlidingOverlap))
        break;
    }
    return standings;
  }

  const Problem& problem_;
  bool propose_, swapped_;
  MatcherInput input_;
  std::optional<Seeding> best_;
};

Seeding attempt_in_turn(const Problem& problem, const Options& options, bool propose,
                        const Control& control) {
  const auto as_surfaces = [](Thin required) {
    return [required](const MatcherInput& input) {
      std::optional<Toolkit> toolkit = surface_toolkit(input, required);
      return toolkit ? std::make_unique<Strategy>(std::move(*toolkit), input, input.seed) : nullptr;
    };
  };
  const auto make_point_matcher = [](const MatcherInput& input) {
    return std::make_unique<Strategy>(point_toolkit(input), input, input.seed);
  };
  const auto make_line_matcher = [](const MatcherInput& input) {
    return std::make_unique<Strategy>(line_toolkit(input), input, input.seed);
  };
  const auto make_plane_matcher = [](const MatcherInput& input) {
    return std::make_unique<Strategy>(plane_toolkit(input), input, input.seed);
  };
  const auto [fewest, most] = std::minmax({problem.source.size(), problem.target.size()});
  const bool flat = problem.shape_dimension == 2;
  const bool sparse = fewest < (flat ? kFewestOnCurve : kFewestOnSurface);
  const bool small = most <= kWholeSetSize;

  Attempts attempts(problem, options, propose, control);
  if (problem.collinear) {
    attempts.attempt(make_line_matcher);
  } else if (sparse || (small && options.matches)) {  // A count says that individual points correspond.
    attempts.attempt(make_point_matcher);
    if (!(small && sparse) && !attempts.has_answer()) attempts.attempt(as_surfaces(Thin::Most));
  } else if (small && attempts.attempt(as_surfaces(Thin::NearlyAll))) {
    if (!attempts.has_answer()) attempts.attempt(make_point_matcher);
  } else if (small) {  // Clutter passes for curves too easily, so the points have the first word.
    attempts.attempt(make_point_matcher);
    attempts.attempt(as_surfaces(Thin::Most));
  } else if (!attempts.attempt(as_surfaces(Thin::Most))) {
    attempts.attempt(make_point_matcher);
    // Many points that fill part of a plane are a scan of that plane. A thick cloud may be a very noisy scan.
    if (!attempts.has_answer())
      flat ? attempts.attempt(make_plane_matcher) : attempts.attempt(as_surfaces(Thin::None));
  }
  return attempts.take();
}

}  // namespace

Seeding find_seeds(const Problem& problem, const Options& options, const Control& control) {
  return attempt_in_turn(problem, options, true, control);
}

Seeding try_guess(const Problem& problem, const Options& options, const Control& control) {
  return attempt_in_turn(problem, options, false, control);
}

}  // namespace pcl::concave
