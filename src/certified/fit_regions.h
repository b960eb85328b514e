#pragma once

#include <vector>

#include "branch/branch_and_bound.h"
#include "certified/swept_cells.h"

namespace pcl::concave {

/// What an exhaustive search is to show: that each pose which leaves at most `strays` source points farther
/// than `tolerance` from every target point is near one of the `known`.
struct Claim {
  /// How near: as an RMS distance on the source, in its radii. It leaves room for a known pose to be refined.
  static constexpr double kNear = 0.18;

  double tolerance = 0;
  int strays = 0;
  std::vector<Pose> known;
};

/// Looks at the poses that the search meets, and revises the claim.
class Referee {
 public:
  virtual ~Referee() = default;

  /// Its tolerance and strays never rise.
  virtual const Claim& claim() const = 0;
  /// `unresolved` says that one of the poses stands for a cell which can be neither ruled out nor split.
  virtual void examine(const std::vector<Pose>& suspects, bool unresolved) = 0;
  /// Whether to stop, because this claim cannot be shown, is of no more use, or is not worth more than the
  /// runs of distances that were read for it.
  virtual bool ends_pass(std::size_t reads) const = 0;
};

/// Regions for explore() whose bound is the fewest strays that a pose in them can have.
class FitRegions {
 public:
  using Node = SweptCell;
  static constexpr std::size_t kSplitsPerBatch = 1024;

  /// `sets.pairs` is the number of source points less the first claim's strays.
  FitRegions(const PointSets& sets, const Motion& motion, Referee& referee, const Control& control);

  /// The first time, every pose. Later, those that were set aside for being near a pose that is no longer
  /// known.
  std::vector<Node> roots();
  double cutoff() const { return referee_.claim().strays + 1; }
  bool split(const Node& node, std::vector<Node>& parts);
  void bound(std::vector<Node>& nodes);
  void report(const Exploration& state) const;

  /// Whether a search that has ended in Stop::Proved has left any cell undecided.
  bool has_dropped_cells() const { return dropped_; }
  std::size_t reads() const { return reads_; }

 private:
  struct Suspect {
    Pose pose;
    /// The higher, the nearer its points lie to the target.
    double score;
    /// How far its cell moves a typical point.
    double blur;
  };
  /// What one task leaves of its cells.
  struct Findings {
    std::vector<Node> alive, set_aside;
    std::vector<Suspect> suspects;
    std::size_t reads = 0;
  };

  /// Without the boxes whose poses are all beyond the limit of the translation.
  Window within_limits(Window window, int level, const CellReach& reach) const;
  void sweep(Node& part, Findings& findings) const;
  /// Takes the boxes that are near a known pose out of the cell, and returns them as another.
  Node take_known(Node& cell, const CellReach& reach) const;
  Suspect best_box(const Node& cell, const CellReach& reach) const;
  double blur_of(const Node& cell, const CellReach& reach) const;
  void examine(std::vector<Suspect> suspects, bool unresolved);

  const PointSets& sets_;
  Motion motion_;
  Referee& referee_;
  std::size_t reads_ = 0;
  const Control& control_;
  PoseCells cells_;
  SweptCells swept_;
  Spread source_;
  bool started_ = false, dropped_ = false;
  std::vector<Node> set_aside_;
  std::vector<Pose> tried_;
};

}  // namespace pcl::concave
