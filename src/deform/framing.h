#pragma once

#include "deform/task.h"
#include "problem/problem.h"

namespace pcl::concave {

/// What the search without a deformation has found, between the caller's clouds.
struct RigidStarts {
  /// The likeliest first.
  std::vector<Transform> poses;
  /// The first fits beyond doubt, and next to nothing speaks against it.
  bool is_sure = false;
};

/// The task for the caller's clouds, and the way back from it.
class Framing {
 public:
  /// The problem must be in the caller's order.
  Framing(const Problem& problem, const Options& options, const RigidStarts& rigid, BatchSolver& solver);

  /// Leaves a cloud only these of its points. The source is side 0.
  void keep_only(int side, const std::vector<int>& indices);

  Pose from_user(const Transform& transform) const;
  Transform to_user(const Pose& pose) const;
  Deformation to_user(Deformation deformation) const;
  Match to_user(const Match& pair) const { return {origins_[0][pair.source], origins_[1][pair.target]}; }
  double target_unit() const { return scale_of(user_from_[1]); }

  WarpTask task;

 private:
  Points& points_of(int side) { return side == 0 ? task.source : task.target; }
  /// Cuts the larger cloud down to the surroundings of the smaller, if that is far smaller. Returns whether
  /// it did.
  bool crop(const Pose& target_from_source);

  std::array<Pose, 2> user_from_;
  std::array<std::vector<std::size_t>, 2> origins_;
};

}  // namespace pcl::concave
