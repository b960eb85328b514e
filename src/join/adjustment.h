#pragma once

#include "join/kept_scans.h"
#include "join/link_fits.h"
#include "join/named_points.h"

namespace pcl::concave {

/// The frame that a group is delivered in.
struct Datum {
  /// One of its scans, and the transform of that one, which is the identity if the frame is its own.
  std::size_t scan;
  Pose frame_from_scan = Pose::Identity();
  bool on_grid = false;
  /// The scans that have their transforms from an earlier join.
  ScanList kept = {};
};

/// What the adjustment made of an observation. Lengths are among the poses of its group.
struct Judgement {
  /// Of a mark, from the adjusted point. Of a control point, to the mean of its marks.
  std::optional<Point> residual;
  bool used = false;
  /// If it was not used, the length that a right residual stays under 95% of the time.
  double limit = NAN;
  std::size_t group = 0;
};

struct Adjustment {
  /// By the groups' first scans.
  std::map<std::size_t, Datum> datums;
  /// For each scan, of a small motion in its own frame, against its datum.
  std::vector<Matrix7> covariances;
  /// For each of the named points' observations.
  std::vector<Judgement> judgements;
};

/// Moves all scans at once to where their links, their marks and the control agree best, as Lu and Milios
/// (1997) do with links. Groups that the control places become one. Throws std::invalid_argument if it places
/// none, or has a blunder that cannot be told from a right point.
Adjustment adjust(Assembly& assembly, const LinkFits& fits, const NamedPoints& points, const KeptScans& kept,
                  const JoinOptions& options, const Control& control, std::vector<std::string>& warnings);

}  // namespace pcl::concave
