#pragma once

// A street as a surveyor scans it from a tripod, with targets and their coordinates on a grid. Lengths are in
// metres.

#include "surveys.h"

namespace pcl::concave::generator {

/// The standard deviations of a terrestrial scanner's errors, as data sheets give them. Angles are in
/// radians.
struct ScannerErrors {
  /// From point to point.
  double range_noise = 0.001, angle_noise = 4e-5;
  /// These are drawn once for a survey: an offset and a scale of the ranges, and the errors of the vertical
  /// index, the collimation and the trunnion axis.
  double range_offset = 0.001, range_scale = 1e-5, axes = 9e-5;
};

struct StreetSettings {
  std::size_t stations = 6;
  /// Of each scan, of which those that go to the sky are lost.
  std::size_t rays = 150'000;
  ScannerErrors errors = {};
  /// The deviations of a target's coordinates in a scan, and on the grid.
  double picking = 0.002, surveying = 0.002;
};

/// The stations stand 12 m apart, and each scan is in its scanner's frame, which is nearly level. The scene's
/// frame is a map's grid.
struct StreetSurvey : Survey {
  StreetSurvey(std::uint64_t seed, const StreetSettings& settings = {});

  /// Of a scan's transform into the grid, at its centroid.
  double error_on_grid(const JoinResult& result, std::size_t scan) const;

  /// Each station marks two targets, one on each side. Those of the odd stations but the last are check
  /// points.
  std::vector<MarkedPoint> marks;
  std::vector<ControlPoint> control;
};

}  // namespace pcl::concave::generator
