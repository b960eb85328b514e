#pragma once

#include <pcl/concave/options.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "energy/descent.h"
#include "simplicial/simplex.h"

namespace pcl::concave {

/// The paper's regions: simplexes in moment space. See branch_and_bound() for the interface.
class SimplexRegions {
 public:
  /// A simplex is rebuilt from its orthant and its path when needed, which keeps 65,536 of them small.
  struct Node {
    double bound = -HUGE_VAL;
    int depth = 0;
    std::uint32_t orthant = 0;
    /// Bit d says which half was taken at depth d.
    std::uint64_t path = 0;
    /// The matchings that the linear-programming bound mixed, as a start for the halves.
    std::shared_ptr<const std::vector<Moments>> mixture;
  };
  static constexpr int kMaxDepth = 60;
  /// Algorithm 1 splits only the simplex with the lowest bound.
  static constexpr std::size_t kSplitsPerBatch = 1;

  /// Encloses the feasible region. A regulariser selects approach one; if its weight is empty, the weight
  /// is chosen here. Throws std::invalid_argument if a given weight leaves the energy not concave.
  SimplexRegions(const PointSets& sets, const Motion& motion, std::optional<Regulariser> regulariser,
                 const SimplicialOptions& options, BatchSolver& solver, const Control& control);

  std::vector<Node> roots(Incumbent& best);
  bool split(const Node& node, std::vector<Node>& halves) const;
  void bound(std::vector<Node>& nodes, double cutoff, Incumbent& best);

  const Energy& energy() const { return energy_; }
  const MomentSpace& space() const { return space_; }
  Simplex simplex_of(const Node& node) const;

  /// The poses of the best matchings met, best first: the starts for descent.
  std::vector<Pose> best_poses() const;

 private:
  void choose_weight(Regulariser regulariser);
  void bound_roots_fast(std::vector<Node>& nodes, Incumbent& best);
  void bound_fast(std::vector<Node>& nodes, Incumbent& best);
  void bound_by_linear_programs(const std::vector<Node*>& nodes, double cutoff, Incumbent& best);
  /// Remembers a solution's pose, and says whether it may improve on `best`.
  bool record(const Solution& solution, const Incumbent& best);
  /// Solves the problems, and improves `best` with their matchings.
  std::vector<Solution> solve(const std::vector<CostTerms>& problems, Incumbent& best);

  const PointSets& sets_;
  const SimplicialOptions& options_;
  BatchSolver& solver_;
  const Control& control_;
  Energy energy_;
  MomentSpace space_;
  std::vector<OrthantSimplex> orthants_;
  std::vector<Fit> best_fits_;
};

}  // namespace pcl::concave
