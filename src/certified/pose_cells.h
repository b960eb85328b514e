#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "model/cost_terms.h"
#include "model/motion.h"
#include "model/point_sets.h"

namespace pcl::concave {

/// A box of pose parameters: the translation first, then the rotation vector and the scale, or, for a
/// linear model, the entries of its matrix.
struct PoseCell {
  static constexpr int kMaxAxes = 12;
  /// The second-order bound needs the optimal scale to be either free or known, so the two ends of the
  /// scale range are cells of their own.
  enum class Scale : std::uint8_t { Inside, Lowest, Highest };

  double bound = 0;
  /// As shares of each axis's whole range. Halving keeps them exact.
  std::array<float, kMaxAxes> centre{};
  std::array<std::uint8_t, kMaxAxes> halvings{};
  std::uint16_t depth = 0;
  Scale scale = Scale::Inside;
};

/// No pose of a cell puts a point x farther than shift + stretch |x| from where its centre does.
struct CellReach {
  Pose centre = Pose::Identity();
  double shift = 0;
  double stretch = 0;
  /// How far the cell's rotations bend away from their tangent, per unit of |x|.
  double bend = 0;
};

/// The geometry of the cells that cover every pose which can be optimal for some matching.
class PoseCells {
 public:
  /// The best pose of a matching joins its two centroids, and this holds that of the target's points.
  static Eigen::AlignedBox3d matched_centroids(const PointSets& sets);

  /// The poses that take the centroid of some `sets.pairs` source points into `centroids`. If they are to be
  /// `swept`, the translations form a cube whose halvings keep step with those of the rotations.
  PoseCells(const PointSets& sets, const Motion& motion, const Eigen::AlignedBox3d& centroids, bool swept);

  std::vector<PoseCell> roots() const;

  /// Halves the axis that moves points most. Leaves out a half whose rotations all lie in other cells.
  /// False if floats cannot tell the halves apart.
  bool split(const PoseCell& cell, std::vector<PoseCell>& halves) const {
    return split_from(0, cell, halves);
  }
  /// The same, but leaving the translations whole.
  bool split_turns(const PoseCell& cell, std::vector<PoseCell>& halves) const {
    return split_from(motion_.dimension, cell, halves);
  }
  int turn_axes() const { return static_cast<int>(axes_.size()) - motion_.dimension; }

  /// What the root must cover. It starts at the same corner, and may be wider.
  const Eigen::AlignedBox3d& translations() const { return translations_; }
  double widest_translation() const { return axes_.front().width; }
  /// The side of a box of translations that suits the cell's rotations in a sweep.
  double matching_box(const PoseCell& cell) const;
  /// The cell with its translations cut down to one of the boxes that so many halvings leave.
  PoseCell narrowed(PoseCell cell, const std::array<std::int32_t, 3>& box, int halvings) const;

  CellReach reach(const PoseCell& cell) const;

  /// Whether a scaled rotation lies in the cell.
  bool holds(const PoseCell& cell, const Pose& pose) const;

  /// A cost whose optimum is at most the least energy of all, if a pose with that energy lies in the cell.
  /// `best_energy` is any energy that some matching has. `order` runs from 0, the first-order bound, which
  /// holds for every pose of the cell, to 1, the second-order one.
  CostTerms bounding_cost(const CellReach& reach, double order, double best_energy) const;

  /// How far a typical source point can move within the cell.
  double typical_reach(const CellReach& reach) const { return reach.shift + reach.stretch * mean_length_; }

 private:
  struct Axis {
    double low, width;
  };
  bool split_from(int first_axis, const PoseCell& cell, std::vector<PoseCell>& halves) const;
  double value(const PoseCell& cell, int axis) const;
  double half_width(const PoseCell& cell, int axis) const;
  double half_diagonal(const PoseCell& cell, int first_axis, int count) const;
  double scale(const PoseCell& cell) const;
  /// At least the angle between the centre's rotation and any other of the cell.
  double widest_turn(const PoseCell& cell) const;
  bool repeats_other_rotations(const PoseCell& cell) const;

  Motion motion_;
  std::vector<Eigen::Matrix3d> generators_;
  std::vector<Axis> axes_;
  int scale_axis_ = -1;
  int pairs_;
  Eigen::AlignedBox3d translations_{Point::Zero(), Point::Zero()};
  /// Over the source: the mean |x|, the largest sum of |x|^2 over k points, and a bound on the length of
  /// the centroid of any k points.
  double mean_length_ = 0, largest_spread_ = 0, centroid_reach_ = 0;
};

}  // namespace pcl::concave
