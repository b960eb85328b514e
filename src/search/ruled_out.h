#pragma once

#include <optional>
#include <vector>

#include "model/motion.h"

namespace pcl::concave {

/// What a finished exhaustive search has shown.
struct RuledOut {
  /// Whether each pose that was left is near one of these.
  bool leaves_only(const std::vector<Pose>& reported, const Motion& motion) const;

  /// Whether no pose was left that would meet the other's terms.
  bool leaves_none_like(const RuledOut& other) const {
    return left.empty() && tolerance >= other.tolerance && stray_share >= other.stray_share;
  }

  std::vector<Pose> left;
  /// Of the points that were tried.
  Spread probes;

  /// In the units of the larger cloud.
  double tolerance = 0;
  double stray_share = 0;
};

/// How much of the space of poses a search has been through.
struct Coverage {
  /// The cells that exhaustive searches have bounded, and what the last has shown if it finished.
  std::size_t nodes = 0;
  std::optional<RuledOut> ruled_out;
  /// A budget ended the search for poses before one stood out.
  bool cut_short = false;
};

}  // namespace pcl::concave
