#pragma once

#include <optional>
#include <vector>

#include "certified/nearest_bound.h"
#include "certified/swept_cells.h"
#include "energy/descent.h"

namespace pcl::concave {

/// Regions that are cells of poses, for which the gap does close. See branch_and_bound() for the interface.
class CellRegions {
 public:
  using Node = SweptCell;
  /// Large enough to fill a GPU. It is the same for every back end, so that their answers agree.
  static constexpr std::size_t kSplitsPerBatch = 1024;

  /// `node_limit` says how much a finer distance field is worth.
  CellRegions(const PointSets& sets, const Energy& energy, std::size_t node_limit, BatchSolver& solver,
              const Control& control);

  std::vector<Node> roots(Incumbent& best);
  bool split(const Node& node, std::vector<Node>& parts) const;
  void bound(std::vector<Node>& nodes, double cutoff, Incumbent& best);

 private:
  void bound_plain(std::vector<Node>& nodes, double cutoff, Incumbent& best);
  /// Appends the pieces of a cell with windows that its sweeps leave alive.
  void sweep(Node& part, double cutoff, std::vector<Node>& alive) const;
  /// Raises the bound by nearest neighbours. Returns the assignment problem if that is worth solving too.
  std::optional<CostTerms> screen(Node& node, double cutoff, double best_energy) const;
  void improve(const std::vector<Solution>& solutions, Incumbent& best) const;

  const PointSets& sets_;
  const Energy& energy_;
  std::size_t node_limit_;
  BatchSolver& solver_;
  const Control& control_;
  bool sweeps_;
  PoseCells cells_;
  /// Built on first use, since many searches end at the root.
  std::optional<NearestBound> nearest_;
  std::optional<SweptCells> swept_;
  /// The RMS distance of a pair at the cutoff.
  double cutoff_distance_ = 0;
};

}  // namespace pcl::concave
