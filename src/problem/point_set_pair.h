#pragma once

#include <optional>
#include <vector>

#include "neighbours/nearest_grid.h"
#include "problem/pairing.h"
#include "problem/problem.h"
#include "surface/point_set.h"

namespace pcl::concave {

/// Two clouds in which individual points correspond.
struct PointSetPair {
  explicit PointSetPair(const Problem& pair);

  /// Pairs the samples with their nearest target points, up to `reach` away.
  Pairing pair_exactly(const Pose& pose, double reach = HUGE_VAL) const;
  /// Pairs any source points, by the grid's approximate neighbours.
  Pairing pair_quickly(const Pose& pose, const std::vector<int>& points) const;

  /// The least-squares pose, if there are enough pairs to determine one.
  std::optional<Pose> fit(const Pairing& pairing) const;

  const Problem& problem;
  std::shared_ptr<const PointSet> shared_source, shared_target;
  std::shared_ptr<const NearestGrid> shared_grid;
  const PointSet &source, &target;
  const NearestGrid& target_grid;
  /// The source points that are moved to try a pose.
  std::vector<int> samples;
};

/// The share of the smaller cloud that may have partners only because both lie on one lattice. Zero for small
/// sets, whose shifted poses are all found as rivals.
double lattice_overlap(const Problem& problem);

}  // namespace pcl::concave
