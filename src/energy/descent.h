#pragma once

#include "assignment/batch_solver.h"
#include "energy/energy.h"

namespace pcl::concave {

/// A matching with its best pose and its energy, which is infinite while there is no matching.
struct Incumbent : Fit {
  Matching matching;

  /// Takes `other` if it is better by more than rounding, so that the earlier of two equals stays.
  void improve(Incumbent other);
};

PointSets make_point_sets(const Points& source, const Points& target, int pairs);

/// The squared distances from the source, moved by `pose`, to the target.
CostTerms distance_cost(const Pose& pose);

Incumbent evaluate(const PointSets& sets, const Energy& energy, Matching matching);

/// The cheapest matching under `pose`, refitted.
Incumbent match_under(const PointSets& sets, const Energy& energy, const Pose& pose);

/// Concave descent: match under the pose, fit the pose to the matching, and repeat. The energy never rises.
Incumbent descend(const PointSets& sets, const Energy& energy, const Pose& start, const Control& control);

/// The best of the descents from each start. The earlier wins a tie.
Incumbent descend_from_each(const PointSets& sets, const Energy& energy, const std::vector<Pose>& starts,
                            const Control& control);

}  // namespace pcl::concave
