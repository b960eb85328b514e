#include "search/map_search.h"

namespace pcl::concave {
namespace {

/// Voting is quicker in a small map, and in one that has much height and so a crowded plan, unless the map
/// had to be thinned for it.
bool is_scan_in_large_map(const Problem& problem) {
  constexpr std::size_t kFewestInMap = 100'000;
  constexpr double kLeastRadii = 4.5, kMostInHeight = 0.02;
  const Scan &scan = problem.source, &map = problem.target;
  if (problem.shape_dimension == 2 || problem.is_probed() || problem.is_collinear() ||
      !scan.triangles.empty() || !map.triangles.empty() || map.size() < kFewestInMap)
    return false;
  const double radii = map.spread.radius() / scan.spread.radius();
  const Point variances = PrincipalAxes(map.spread.covariance).variances;
  return map.thinning > 1 ? radii > kLeastRadii / 2
                          : radii > kLeastRadii && variances(2) < kMostInHeight * variances.sum();
}

/// The answer's pose and rivals, if it has a pose that fits.
std::vector<Pose> leaders_of(const Answer& answer) {
  std::vector<Pose> poses = answer.decision.rivals;
  if (answer.chosen.fits()) poses.insert(poses.begin(), answer.chosen.pose);
  return poses;
}

/// Whether looking elsewhere in the map would be wasted.
bool is_settled(const Answer& answer) {
  const Decision& decision = answer.decision;
  return decision.converged || (decision.verdict == Verdict::Ambiguous && answer.chosen.is_strong()) ||
         answer.problem.control.interrupted();
}

}  // namespace

std::unique_ptr<Locator> locator_for(const Problem& problem, const Options& options, const CloudView& source,
                                     const CloudView& target) {
  const Motion& motion = problem.motion;
  const bool is_plain = !motion.has_scale() && !motion.is_linear() && options.search == Search::Auto &&
                        options.copies == 0 && !options.allow_mirror && !problem.overlap;
  // Translations alone are searched exhaustively.
  if (motion.limits.fixes_rotation() && problem.target.thinning == 1) return nullptr;
  if (!is_plain || !is_scan_in_large_map(problem)) return nullptr;
  return std::make_unique<Locator>(problem.source, problem.target,
                                   tiles_of(problem.swapped ? source : target, problem.target),
                                   problem.control);
}

Answer find_in_map(const Problem& problem, Locator& locator, const Options& options, BatchSolver& solver) {
  // The leaders of each search compete in the next.
  std::vector<Pose> leaders;
  const auto search_around = [&](std::vector<Pose> poses) -> std::optional<Answer> {
    if (poses.empty()) return std::nullopt;
    poses.insert(poses.end(), leaders.begin(), leaders.end());
    auto [excerpt, share] = locator.excerpt(poses);
    problem.control.trace("places", std::to_string(excerpt.size()) + " points around " +
                                        std::to_string(poses.size()) + " poses");
    if (excerpt.size() <= kWholeSetSize) return std::nullopt;
    Answer answer =
        find_answer(problem.of_excerpt(std::move(excerpt), share, std::move(poses)), options, false, solver);
    leaders = leaders_of(answer);
    return answer;
  };
  if (problem.is_guessed) {
    // A guess that only its credit carries may yet lose to another place.
    const std::optional<Answer> answer = search_around({problem.guess});
    if (answer && is_settled(*answer) && answer->chosen.is_unbeatable()) return *answer;
  }
  // Among look-alike places, the search of a whole level map can show that it has found all.
  const bool may_rule_out = problem.motion.model == Model::Yaw && problem.target.thinning == 1;
  const auto allowed = [&](const Pose& pose) {
    return problem.motion.limits.is_near(pose, problem.source.spread.radius() / 10);
  };
  for (const auto& [first, last] : {std::pair(0, 1), std::pair(1, 6)}) {
    auto [poses, stands_out] = locator.likely_poses(first, last, allowed);
    for (Pose& pose : poses) pose = problem.motion.nearest(pose, Point::Zero());
    const std::optional<Answer> answer = search_around(std::move(poses));
    if (answer && is_settled(*answer) && (answer->decision.converged ? stands_out : !may_rule_out))
      return *answer;
  }
  // Voting also finds what no plan shows, such as bare hills, a mirror image or other units.
  Answer voted = find_answer(problem, options, false, solver);
  const bool is_final =
      (voted.decision.converged || voted.coverage.ruled_out) && problem.target.thinning == 1;
  if (is_final || voted.decision.mismatch || problem.control.interrupted()) return voted;
  std::optional<Answer> answer = search_around(leaders_of(voted));
  // A misfit says little where the map lacks much of the scan, as one from the air lacks its walls.
  if (!answer || (!is_settled(*answer) && voted.decision.verdict != Verdict::NoMatch)) return voted;
  answer->coverage.cut_short = voted.coverage.cut_short && !is_settled(*answer);
  return *answer;
}

}  // namespace pcl::concave
