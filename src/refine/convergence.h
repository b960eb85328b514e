#pragma once

#include <pcl/concave/options.h>

#include <functional>
#include <optional>

#include "problem/contact.h"
#include "support/control.h"

namespace pcl::concave {

/// What one refinement step found.
struct RefinementStep {
  Pose next;
  double mean_squared_residual;
};

struct FinalFit {
  Pose pose;
  int iterations = 0;
  /// What holds the pose there, and how much of a displacement their weighted residuals show.
  Contacts contacts = {};
  double response = 1;
  /// Fits another part of a scene that changed, which is about as large as the one that `pose` fits.
  std::optional<Pose> rival = std::nullopt;
};

/// The same limits, for lengths that are measured in `unit`s.
RefinementOptions in_units(RefinementOptions options, double unit);

/// Repeats `step` until the caller's limits are met, the points move less than `still`, or it finds no pairs.
/// `options` are in normalised units.
FinalFit iterate_refinement(const Pose& start, const Spread& source, double still,
                            const RefinementOptions& options, const Control& control,
                            const std::function<std::optional<RefinementStep>(const Pose&)>& step);

}  // namespace pcl::concave
