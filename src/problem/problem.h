#pragma once

#include <pcl/concave/register_clouds.h>

#include <optional>

#include "cloud/preparation.h"
#include "model/motion.h"
#include "support/control.h"

namespace pcl::concave {

/// With fewer points than this, normals mean little.
constexpr std::size_t fewest_with_normals(int dimension) {
  return dimension == 2 ? 60 : 200;
}

/// Two scans to be registered. Both are centred, the larger has an RMS radius near 1, and the scale range
/// straddles 1.
///
/// The source is the smaller, so it may be the caller's target. Only the functions here, the paper's energy
/// and the report need to know.
class Problem {
 public:
  Problem(SharedScan from, SharedScan onto, const Control& run_control);

  /// Between the caller's transforms, from its source to its target, and this problem's poses.
  Pose normalised(const Transform& transform) const;
  Transform in_user_coordinates(const Pose& pose) const;
  /// The length in the caller's target of one unit in this problem's.
  double user_unit(const Pose& pose) const;

  /// The same problem with the clouds' roles exchanged.
  Problem exchanged() const;
  Problem in_callers_order() const { return swapped ? exchanged() : *this; }
  /// The same with the source's x negated, so that its poses are reflections in the caller's coordinates.
  Problem mirrored(const Transform& user_guess) const;
  /// The same clouds with another model, or another range of scales.
  Problem with_options(const Options& options) const;
  /// The same for a model without a scale, if one unit of the caller's source is `factor` of its target.
  Problem in_other_units(double factor, const Options& options) const;
  /// The same, after the z of the caller's source has been multiplied by `factor`.
  Problem with_heights_scaled(double factor, const Options& options) const;
  /// The same for other points in the same frames, such as parts or boundaries. A pose is one of both
  /// problems.
  Problem of_stand_ins(Cloud for_source, Cloud for_target) const;

  /// The same for an excerpt of the target, around some rough poses.
  Problem of_excerpt(Cloud excerpt, double share, std::vector<Pose> poses) const;

  const Scan &source, &target;
  const Control& control;
  /// Whether the source is the caller's target.
  bool swapped = false;
  Motion motion;
  /// Where the search starts, and whether the caller gave that.
  Pose guess = Pose::Identity();
  bool is_guessed = false;
  /// If the target is an excerpt of a map: the rough poses that it was cut around, and its share of the map.
  std::vector<Pose> leads;
  double share_of_map = 1;
  /// The share of the smaller cloud that has a partner, if the caller gave that or a count.
  std::optional<double> overlap;
  /// 2 if both clouds lie in the plane z = 0, unless they are painted areas. The motion may still be 3D, and
  /// turn one of them over.
  int shape_dimension = 3;
  /// Whether both clouds have a brightness, and the caller lets it be used.
  bool uses_appearance = false;

  /// Whether either cloud is one point or one line.
  bool is_collinear() const { return source.shape.collinear || target.shape.collinear; }
  /// Whether the source has no normals to vote with while the target is dense: it has few points, or is a
  /// line that was traced on a surface.
  bool is_probed() const;
  /// Of all the poses under which the clouds meet, those within the caller's limits.
  double share_of_poses() const;

 private:
  Problem with_scans(SharedScan from, SharedScan onto) const;

  SharedScan shared_source_, shared_target_;
};

/// The caller's source and target.
using GivenScans = std::array<SharedScan, 2>;

/// For scans and options that have been checked.
Problem pose_problem(GivenScans given, const Options& options, const Control& control);

/// Throws std::invalid_argument, naming the cause, for bad clouds or options.
Problem prepare_problem(const CloudView& source, const CloudView& target, const Options& options,
                        const Control& control);

}  // namespace pcl::concave
