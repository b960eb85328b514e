#pragma once

#include <pcl/concave/register_clouds.h>

#include <optional>

#include "model/motion.h"
#include "prepare/cloud.h"
#include "support/control.h"

namespace pcl::concave {

/// Clouds of up to this many points are searched whole.
inline constexpr std::size_t kWholeSetSize = 300;

/// Takes the caller's coordinates to the normalised ones: axes' (x - centre) / unit.
struct Frame {
  /// Takes a normalised point back.
  Point place_of(const Point& point) const { return centre + axes * point * unit; }

  Point centre = Point::Zero();
  Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();
  double unit = 1;
};

/// The caller's input, cleaned and normalised: both clouds are centred, the target's RMS radius is 1, and
/// the scale range straddles 1.
struct Problem {
  Pose normalised(const Transform& transform) const;
  Transform in_user_coordinates(const Pose& pose) const;
  /// The same with the source's x negated, so that its poses are reflections in the caller's coordinates.
  Problem mirrored(const Transform& user_guess) const;

  Cloud source, target;
  Spread source_spread, target_spread;
  Frame source_frame, target_frame;
  Motion motion;
  Pose guess = Pose::Identity();
  /// The share of the smaller cloud that has a partner, if the caller gave that or a count.
  std::optional<double> overlap;
  RefinementOptions refinement;
  /// 2 if both clouds lie in the plane z = 0. The motion may still be 3D, and turn one of them over.
  int shape_dimension = 3;
  /// Whether either cloud is one point or one line.
  bool collinear = false;
};

/// The same limits, for lengths that are measured in `unit`s.
RefinementOptions in_units(RefinementOptions options, double unit);

/// Throws std::invalid_argument, naming the cause, for bad clouds or options.
Problem prepare_problem(const CloudView& source, const CloudView& target, const Options& options,
                        const Control& control);

}  // namespace pcl::concave
