#pragma once

#include <pcl/concave/register_clouds.h>

#include <optional>

#include "cloud/preparation.h"
#include "model/motion.h"
#include "support/control.h"

namespace pcl::concave {

/// All of a Problem but its clouds.
struct ProblemTerms {
  Pose normalised(const Transform& transform) const;
  Transform in_user_coordinates(const Pose& pose) const;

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

/// The caller's input, cleaned and normalised: both clouds are centred, the target's RMS radius is 1, and
/// the scale range straddles 1.
class Problem : public ProblemTerms {
 public:
  Problem(const ProblemTerms& terms, std::shared_ptr<const Scan> from, std::shared_ptr<const Scan> onto)
      : ProblemTerms(terms),
        source(*from),
        target(*onto),
        shared_source_(std::move(from)),
        shared_target_(std::move(onto)) {}

  /// The same with the source's x negated, so that its poses are reflections in the caller's coordinates.
  Problem mirrored(const Transform& user_guess) const;

  const Scan &source, &target;

 private:
  std::shared_ptr<const Scan> shared_source_, shared_target_;
};

/// The same limits, for lengths that are measured in `unit`s.
RefinementOptions in_units(RefinementOptions options, double unit);

/// Throws std::invalid_argument, naming the cause, for bad clouds or options.
Problem prepare_problem(const CloudView& source, const CloudView& target, const Options& options,
                        const Control& control);

}  // namespace pcl::concave
