#include "join/tie_graph.h"

#include <algorithm>

namespace pcl::concave {

void TieGraph::set(const Constraint& tie) {
  if (!ties_.insert_or_assign({tie.source, tie.target}, tie).second) return;
  tied_[tie.source].push_back(tie.target);
  tied_[tie.target].push_back(tie.source);
}

void TieGraph::erase(ScanPair pair) {
  ties_.erase(pair);
  for (const auto& [scan, other] : {pair, ScanPair(pair.second, pair.first)})
    tied_[scan].erase(std::remove(tied_[scan].begin(), tied_[scan].end(), other), tied_[scan].end());
}

Chains::Chains(std::size_t start, const TieGraph& graph, const std::vector<Pose>& poses, std::size_t goal)
    : ties(poses.size(), -1), lengths(poses.size()) {
  const double unit = scale_of(poses[start]);
  ties[start] = 0;
  std::vector<std::size_t> reached = {start};
  for (std::size_t next = 0; next < reached.size() && reached[next] != goal; ++next) {
    const std::size_t scan = reached[next];
    for (const std::size_t other : graph.tied_to(scan)) {
      if (ties[other] >= 0) continue;
      ties[other] = ties[scan] + 1;
      lengths[other] = lengths[scan] + (poses[other].translation() - poses[scan].translation()).norm() / unit;
      reached.push_back(other);
    }
  }
}

}  // namespace pcl::concave
