#pragma once

#include <vector>

#include "model/motion.h"

namespace pcl::concave {

/// What a finished exhaustive search has shown. Its poses move the smaller cloud, which may be the problem's
/// target.
struct RuledOut {
  /// Whether each pose that was left is near one of these, which are the problem's.
  bool leaves_only(const std::vector<Pose>& reported, const Motion& motion) const;

  /// Whether no pose was left that would meet the other's terms.
  bool leaves_none_like(const RuledOut& other) const {
    return left.empty() && tolerance >= other.tolerance && stray_share >= other.stray_share;
  }

  std::vector<Pose> left;
  /// Of the points that were tried.
  Spread probes;
  bool swapped = false;
  /// In the units of the larger cloud.
  double tolerance = 0;
  double stray_share = 0;
};

}  // namespace pcl::concave
