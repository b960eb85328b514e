#include "seed/seeding.h"

#include <optional>

#include "prepare/search_sample.h"

namespace pcl::concave {
namespace {

/// With fewer points than these, in 2D and in 3D, normals mean little.
constexpr std::size_t kFewestOnCurve = 60;
constexpr std::size_t kFewestOnSurface = 200;
/// The matchers move the source, so the clouds change roles when it is this much the larger.
constexpr double kSwapRatio = 1.3;
/// Slides are tried this many times as far as two answers must differ, since polishing pulls them back.
constexpr double kSlideReach = 1.6;

/// Tries matchers in turn. The first one's poses stand unless they do not fit and a later one's clearly do.
class Attempts {
 public:
  Attempts(const Problem& problem, const Options& options, bool propose, const Control& control)
      : problem_(problem),
        propose_(propose),
        swapped_(Spread(problem.source.points).radius() * problem.motion.min_scale > kSwapRatio),
        input_{(swapped_ ? problem.target : problem.source).points,
               (swapped_ ? problem.source : problem.target).points,
               swapped_ ? problem.motion.inverse() : problem.motion,
               problem.shape_dimension,
               options.seed,
               control} {}

  /// `make` may return null. With `last_resort`, fitting at all is enough. Returns whether a matcher ran.
  template <class Make>
  bool attempt(const Make& make, bool last_resort = false) {
    if (best_ && (best_->standings.winner().fits || !propose_ || input_.control.interrupted())) return false;
    std::unique_ptr<Matcher> matcher = make(input_);
    if (!matcher) return false;
    if (swapped_) matcher = make_reversed_matcher(std::move(matcher), problem_.motion);
    Standings standings = run_rounds(*matcher);
    if (!best_ || standings.settled() || (last_resort && standings.winner().fits)) {
      best_.emplace(Seeding{std::move(matcher), std::move(standings)});
    }
    return true;
  }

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
      if (standings.settled()) break;
    }
    return standings;
  }

  const Problem& problem_;
  bool propose_, swapped_;
  MatcherInput input_;
  std::optional<Seeding> best_;
};

}  // namespace

Seeding find_seeds(const Problem& problem, const Options& options, bool propose, const Control& control) {
  const auto as_thin_surfaces = [](const MatcherInput& input) { return make_surface_matcher(input, true); };
  const auto as_surfaces = [](const MatcherInput& input) { return make_surface_matcher(input, false); };
  const auto [fewest, most] = std::minmax({problem.source.size(), problem.target.size()});
  const bool flat = problem.shape_dimension == 2;
  const bool small = most <= kWholeSetSize;

  Attempts attempts(problem, options, propose, control);
  if (problem.collinear) {
    attempts.attempt(make_line_matcher);
  } else if (fewest < (flat ? kFewestOnCurve : kFewestOnSurface)) {
    attempts.attempt(make_point_matcher);
    if (!small) attempts.attempt(as_thin_surfaces);
  } else if (small && options.matches) {  // A count on small sets says that individual points correspond.
    attempts.attempt(make_point_matcher);
    attempts.attempt(as_thin_surfaces);
  } else if (attempts.attempt(as_thin_surfaces)) {
    if (small) attempts.attempt(make_point_matcher);
  } else {
    attempts.attempt(make_point_matcher);
    // Many points that fill part of a plane are a scan of that plane. A thick cloud may be a very noisy scan.
    if (!small && flat) attempts.attempt(make_plane_matcher, true);
    if (!small && !flat) attempts.attempt(as_surfaces);
  }
  return attempts.take();
}

}  // namespace pcl::concave
