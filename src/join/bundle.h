#pragma once

#include <pcl/concave/calibration.h>

#include "decide/hypothesis.h"
#include "join/scan_set.h"

namespace pcl::concave {

/// A scan in the frame of its group.
struct PlacedScan {
  SharedSketch sketch;
  Pose pose;
  std::size_t index = 0;
};
using PlacedScans = std::vector<PlacedScan>;

/// What differs between two groups where they show the same place.
struct Change {
  /// Of the links' Comparison::change. Both are zero if no link has one.
  double median = 0;
  /// How many scans saw it, on the side that has fewer.
  std::size_t witnesses = 0;
};

/// One that fits and cannot slide is better than any other, and then the likelier is.
bool is_worse_link(const Hypothesis& link, const Hypothesis& other);

/// The pairs of scans that meet if one group is laid on another. Each is refined and measured by itself, so
/// that drift within the groups does not speak against a right pose.
struct Bundle {
  Bundle(const PlacedScans& sources, const PlacedScans& targets, const Pose& start, const ScanSet& scans,
         const Calibration& calibration);

  /// There must be a link.
  const Hypothesis& best() const;
  /// Of all the links. One that has twice the overlap counts four times.
  double mean_log_odds() const;

  /// Of the sources as one body.
  Pose pose;
  std::vector<Hypothesis> links;
  Change change;
};

}  // namespace pcl::concave
