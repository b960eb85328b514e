#pragma once

#include <vector>

#include "estimate/surfaces.h"

namespace pcl::concave {

// Poses that two surfaces cannot tell from a given one, and that their full resolution might.

/// Whether two poses put the smaller cloud within `distance` of each other.
bool are_within(const SurfacePair& surfaces, const Pose& first, const Pose& second, double distance);

/// The motions that a pose resists weakly or not at all, translations first.
std::vector<Twist> free_motions_at(const SurfaceEstimator& estimator, const Pose& pose);

/// The tied poses, and the rest of the symmetries that they generate, as far as their log odds are above
/// `least_log_odds`.
std::vector<Hypothesis> with_twins(const SurfaceEstimator& estimator, std::vector<Hypothesis> tied,
                                   double least_log_odds, double resolution, std::size_t most);

/// Starts on each face of a sheet that is `gap` thick, from a pose on either or between them.
std::vector<Pose> across_sheet(const DensePair& dense, const Pose& pose, double gap);

/// Slides those of the poses that can slide as far as they fit, and gives the places where the points agree
/// best.
std::vector<Pose> best_along_slides(const SurfaceEstimator& estimator, const DensePair& dense,
                                    const std::vector<Hypothesis>& starts);

/// Moves a pose that only holes constrain to the middle of its play, by looking at `samples` points of each
/// cloud.
Pose centred_in_holes(const SurfaceEstimator& estimator, const DensePair& dense, const Pose& start,
                      std::size_t samples);

/// A view of a flat face has some play before it leaves the model, and the middle of that is the best
/// estimate. Nothing if neither cloud is a closed model, or the pose is within a voxel of there.
std::optional<Pose> centred_on_model(const SurfaceEstimator& estimator, const Pose& start);

/// Whether two poses differ by a symmetry of either cloud.
bool are_twins(const DensePair& dense, const Pose& first, const Pose& second);

}  // namespace pcl::concave
