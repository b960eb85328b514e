// The pose between two frames from the named points that both have, of which some may be blunders.

#pragma once

#include <string>

#include "join/observation.h"
#include "model/motion.h"

namespace pcl::concave {

struct PointPairs {
  /// Their numbers, and their places in each frame.
  std::vector<std::size_t> points;
  Points sources, targets;
};

struct PointFit {
  /// From the sources to the targets.
  Pose pose = Pose::Identity();
  /// The pairs that it leaves within the leeway.
  PointPairs agreeing;
  /// The sum of the squared residuals among the sources, none of which counts for more than the leeway.
  double cost = HUGE_VAL;
};

/// There must be as many pairs as the motion needs. The leeway is in the sources' units, and a scale may be
/// of any size.
PointFit fit_points(const PointPairs& pairs, const Motion& motion, const Leeway& leeway);

/// The pairs with x and y of their targets exchanged.
PointPairs with_axes_exchanged(PointPairs pairs);

/// Whether one fit is better than another by more than noise could make it.
bool is_clearly_closer(const PointFit& fit, const PointFit& other, const Leeway& leeway);

/// Why some places cannot fix the pose of scans of this radius, as the end of a sentence about them. It is
/// empty if they can.
std::string weakness_of(const Points& places, const Motion& motion, double radius);

/// Why the pairs give no pose, in the same way. Otherwise it sets `fit`.
std::string try_fit(const PointPairs& pairs, const Motion& motion, const Leeway& leeway, double radius,
                    PointFit& fit);

}  // namespace pcl::concave
