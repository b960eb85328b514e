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

enum class View { Line, Points, SurfacesIfThin, Surfaces };

/// The views to try, in order.
std::vector<View> views_for(const Problem& problem, const Options& options) {
  if (problem.collinear) return {View::Line};
  const auto [fewest, most] = std::minmax({problem.source.size(), problem.target.size()});
  if (fewest < (problem.shape_dimension == 2 ? kFewestOnCurve : kFewestOnSurface)) {
    return most <= kWholeSetSize ? std::vector{View::Points} : std::vector{View::Points, View::SurfacesIfThin};
  }
  // A count of matches on small sets says that individual points correspond.
  if (most <= kWholeSetSize && options.matches) return {View::Points, View::SurfacesIfThin};
  return {View::SurfacesIfThin, View::Points};
}

std::unique_ptr<Matcher> make_matcher(View view, const Problem& problem, const Options& options,
                                      const Control& control) {
  const Points& source = problem.source.points;
  const Points& target = problem.target.points;
  const bool swap = Spread(source).radius() * problem.motion.min_scale > kSwapRatio;
  const MatcherInput input{swap ? target : source,  swap ? source : target, swap ? problem.motion.inverse() : problem.motion,
                           problem.shape_dimension, options.seed,           control};
  std::unique_ptr<Matcher> matcher;
  if (view == View::Line) {
    matcher = make_line_matcher(input);
  } else if (view == View::Points) {
    matcher = make_point_matcher(input);
  } else {
    matcher = make_surface_matcher(input, view == View::SurfacesIfThin);
  }
  return matcher && swap ? make_reversed_matcher(std::move(matcher), problem.motion) : std::move(matcher);
}

Standings run_rounds(Matcher& matcher, const Problem& problem, bool propose, const Control& control) {
  Standings standings(problem);
  standings.add_guess(matcher.polish(problem.guess));
  if (standings.guess_is_unbeatable()) return standings;
  for (int round = 0; propose && round < matcher.rounds() && !control.interrupted(); ++round) {
    control.report({"seeding"});
    standings.add(matcher.propose(round));
    const Pose leader = standings.winner().pose;
    standings.add(matcher.slides(leader, kSlideReach * standings.answer_distance(leader)));
    if (standings.settled()) break;
  }
  return standings;
}

}  // namespace

Seeding find_seeds(const Problem& problem, const Options& options, bool propose, const Control& control) {
  std::optional<Seeding> first;
  for (const View view : views_for(problem, options)) {
    std::unique_ptr<Matcher> matcher = make_matcher(view, problem, options, control);
    if (!matcher) continue;
    Standings standings = run_rounds(*matcher, problem, propose, control);
    const bool good = first ? standings.settled() : standings.winner().fits;
    if (good || !propose) return {std::move(matcher), std::move(standings)};
    if (!first) first.emplace(Seeding{std::move(matcher), std::move(standings)});
    if (control.interrupted() || (view == View::SurfacesIfThin && problem.source.size() > kWholeSetSize)) break;
  }
  return std::move(*first);
}

}  // namespace pcl::concave
