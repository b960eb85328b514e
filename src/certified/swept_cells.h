#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "certified/pose_cells.h"
#include "neighbours/translation_sweep.h"

namespace pcl::concave {

/// A cell of rotations and scales, with the boxes of translations that are still alive under it. Without
/// windows, it is an ordinary cell.
struct SweptCell : PoseCell {
  std::vector<Window> windows;
  /// Each level halves the boxes.
  int level = 0;
  /// For a part that split() made: whether its boxes are to be halved, rather than its rotations.
  bool halves_boxes = false;
  /// It is only to be swept again, as it is.
  bool last = false;
};

/// The geometry of such cells, and the grids against which their points are swept.
class SweptCells {
 public:
  /// For boxes with a given side: how far beyond what its cell can make up a point's distance must still be
  /// told.
  using Margin = std::function<double(double)>;

  /// The arguments must outlive this. The source has at most TranslationSweep::kMostPoints.
  SweptCells(const PoseCells& cells, const PointSets& sets, int dimension);

  std::vector<SweptCell> roots() const;

  /// Appends parts that cover the cell, and keep its bound. False if the grids are too coarse to tell them
  /// apart.
  bool split(const SweptCell& cell, std::vector<SweptCell>& parts) const;

  /// Cuts a part that split() made along its other axes too, and sweeps each piece. Keeping pieces that
  /// coarse out of the queue is quicker than bounding them. `visit` gets each piece without windows, and
  /// those of the part.
  using Visit =
      std::function<void(SweptCell& piece, const CellReach& reach, const std::vector<Window>& windows)>;
  void for_each_piece(SweptCell& part, const Visit& visit) const;

  /// This thread's sweep, with the source placed at the cell's centre. Points may move by `slack`, and as
  /// `stretch` lets them.
  const TranslationSweep& place(const SweptCell& cell, const CellReach& reach, double slack,
                                double stretch) const;

  /// Makes the grids that the cells' pieces need, and frees bricks if they fill too much memory. Not while
  /// sweeping.
  /// For `graded` charges, the margin is fifteen quanta. Otherwise those are as fine as they can be.
  void prepare(const std::vector<SweptCell>& cells, const Margin& margin, bool graded);

  double box_side(int level) const { return cells_.widest_translation() / (sides_[0] << level); }
  double quantum(int level) const { return grids_[level]->quantum; }
  /// The farthest that a translation of a box is from its centre.
  double box_reach(int level) const { return box_side(level) * std::sqrt(dimension_) / 2; }
  Point box_centre(int level, const Window& window, int box) const;

  /// Ordinary cells that cover the live boxes, each `1 << coarsening` boxes wide.
  void append_plain(const SweptCell& cell, int coarsening, std::vector<SweptCell>& plain) const;

 private:
  std::array<std::int32_t, 3> place_of(const Window& window, int box) const;
  /// The level whose boxes move points about as far as the cell's rotations do.
  int level_for(const PoseCell& cell) const;
  void halve_boxes(SweptCell& cell) const;

  const PoseCells& cells_;
  int dimension_;
  DistanceBricks::Sizes sides_;
  TranslationSweep::Source source_;
  BoxTree target_;
  int finest_level_ = 0;
  std::vector<std::unique_ptr<DistanceBricks>> grids_;
};

/// Calls `visit` with the number of each set bit.
template <class Visit>
void for_each_box(std::uint64_t boxes, const Visit& visit) {
  for (; boxes != 0; boxes &= boxes - 1) visit(__builtin_ctzll(boxes));
}

}  // namespace pcl::concave
