#pragma once

#include <vector>

#include "search/descent.h"
#include "search/pose_cells.h"

namespace pcl::concave {

/// Regions that are cells of poses, for which the gap does close. See branch_and_bound() for the interface.
class CellRegions {
 public:
  using Node = PoseCell;
  /// Large enough to fill a GPU. It is the same for every back end, so that their answers agree.
  static constexpr std::size_t kSplitsPerBatch = 1024;

  CellRegions(const PointSets& sets, const Energy& energy, BatchSolver& solver, const Control& control)
      : sets_(sets), energy_(energy), solver_(solver), control_(control), cells_(sets, energy.motion()) {}

  std::vector<Node> roots(Incumbent& best);
  bool split(const Node& node, std::vector<Node>& halves) const { return cells_.split(node, halves); }
  void bound(std::vector<Node>& nodes, double cutoff, Incumbent& best);

 private:
  void improve(const std::vector<Solution>& solutions, Incumbent& best) const;

  const PointSets& sets_;
  const Energy& energy_;
  BatchSolver& solver_;
  const Control& control_;
  PoseCells cells_;
};

}  // namespace pcl::concave
