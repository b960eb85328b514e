#include "search/exhaustive.h"

#include <algorithm>

#include "search/standings_referee.h"

namespace pcl::concave {

bool RuledOut::leaves_only(const std::vector<Pose>& reported, const Motion& motion) const {
  constexpr double kDrift = Standings::kSameAnswer - Claim::kNear;
  return std::all_of(left.begin(), left.end(), [&](const Pose& pose) {
    return std::any_of(reported.begin(), reported.end(), [&](const Pose& other) {
      return probes.displacement(pose, swapped ? inverted(other) : other) <
             kDrift * motion.scale_of(pose) * probes.radius();
    });
  });
}

void search_exhaustively(const ExhaustiveTask& task, const Options& options, Seeding& seeding) {
  const CloudPair& clouds = task.clouds;
  const auto count = static_cast<int>(task.probes.size());
  StandingsReferee referee(task, seeding);
  SearchLimits limits;
  limits.nodes = options.node_limit.value_or(SIZE_MAX);
  std::size_t budget = task.budget;
  bool shown = false;
  while (limits.nodes > 0 && budget > 0 && !clouds.control.interrupted() && referee.start_pass()) {
    const PointSets sets = make_point_sets(task.probes, clouds.target, count - referee.claim().strays);
    FitRegions regions(sets, clouds.motion, referee, budget, clouds.control);
    Exploration end;
    do {
      end = explore(regions, limits, clouds.control);
      seeding.nodes += end.nodes;
      limits.nodes -= std::min(limits.nodes, end.nodes);
    } while (end.stop == Stop::Proved && end.nodes > 0);
    shown = end.stop == Stop::Proved && !regions.has_dropped_cells();
    budget -= std::min(budget, regions.reads());
  }
  if (!shown || !referee.holds() || referee.start_pass()) return;
  const Claim& claim = referee.claim();
  seeding.ruled_out = {claim.known, Spread(task.probes), clouds.swapped, claim.tolerance,
                       static_cast<double>(claim.strays) / count};
}

}  // namespace pcl::concave
