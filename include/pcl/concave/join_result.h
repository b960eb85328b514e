#pragma once

#include <pcl/concave/options.h>

#include <array>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace pcl::concave {

struct JoinedScan {
  /// Groups are numbered from 0 in the order of their first scans.
  std::size_t group = 0;
  /// Into the frame of its group.
  Transform transform = kIdentity;
  /// The RMS error to expect in that: of its rotation in degrees, and of where it puts the scan's centroid.
  double rotation_deviation = 0, translation_deviation = 0;
  /// False if it took no part: it cannot be read, has no shape, or repeats another scan and has its pose.
  bool usable = true;
  /// What is wrong with the scan, as words for people. Usually empty.
  std::string fault;
  /// The position of the scan whose frame its group has. That is the first which has a coordinate system, or
  /// else the first which lies as far from the origin as map coordinates do, or else the first.
  std::size_t frame = 0;
  /// Its centroid, in its own coordinates.
  std::array<double, 3> centre{};
  /// Its group is in the frame of the control points, and not in that of the scan `frame`.
  bool on_grid = false;
  /// It has exactly the transform that it had in JoinOptions::keep.
  bool kept = false;
};

/// A pair of scans that was searched, or that touch in the model.
struct JoinLink {
  /// Positions among the scans.
  std::size_t source = 0, target = 0;
  /// Source to target, as this pair by itself would have it.
  Transform transform = kIdentity;
  /// As in Result. The probability is that of the pair by itself.
  double overlap = 0, probability = 0;
  /// The RMS distance between where `transform` and the joined poses put the source's points. NaN unless both
  /// scans are in one group.
  double residual = std::numeric_limits<double>::quiet_NaN();
  /// Whether it took part in the adjustment.
  bool used = false;
  /// If it did, the inverse covariance of the small motion that would take `transform` to the truth, row by
  /// row: a rotation vector about `centre`, and then a translation, both in the target's frame.
  std::array<double, 36> information{};
  std::array<double, 3> centre{};
  /// The RMS distance between the two scans' smooth surfaces in the model, in the units of their group. It is
  /// NaN unless the link was used, or was fitted and then outvoted by the others.
  double rmse = std::numeric_limits<double>::quiet_NaN();
};

/// The likeliest way to attach a group that could not be attached with confidence.
struct NeededLink {
  /// Positions among the scans: one in that group, and one in a group that is at least as large.
  std::size_t source = 0, target = 0;
  /// Source to target, and the probability that it is right.
  Transform transform = kIdentity;
  double probability = 0;
  std::string reason;
};

/// How a mark agrees with the model.
struct MarkResidual {
  std::size_t scan = 0;
  std::string name;
  /// From where the adjustment has the point to where this scan has it, in the frame of the scan's group.
  std::optional<std::array<double, 3>> residual;
  bool used = false;
  /// Why it was left out, as words for people.
  std::string fault;
};

/// How a control point agrees with the model.
struct ControlResidual {
  std::string name;
  /// From its `position` to where the scans have it. There is none unless a scan on the grid marks it.
  std::optional<std::array<double, 3>> residual;
  /// False for a check point, and for one that has a `fault`.
  bool used = false;
  /// As it was given.
  std::array<double, 3> position{};
  bool is_check = false;
  /// If it was not used, the length that the residual of a right point stays under 95% of the time.
  double limit = std::numeric_limits<double>::quiet_NaN();
  std::string fault;
};

struct JoinResult {
  /// In the order given.
  std::vector<JoinedScan> scans;
  std::size_t groups = 0;
  std::vector<JoinLink> links;
  std::vector<NeededLink> needed;
  /// 2 if the scans were joined in a plane.
  int dimension = 3;
  /// The time limit or the flag ended it early, so more scans might have been joined, and more exactly.
  bool interrupted = false;
  double seconds = 0;
  /// In the order given.
  std::vector<ControlResidual> control;
  std::vector<MarkResidual> marks;
  /// What is amiss with the marks, the control or the kept scans as a whole, as words for people.
  std::vector<std::string> warnings;
};

}  // namespace pcl::concave
