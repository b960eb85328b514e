#pragma once

#include "decide/features.h"
#include "verify/information_matrix.h"
#include "verify/sight_statistics.h"

namespace pcl::concave {

/// The size of the residuals that a right pose leaves between a surface and samples with this noise.
double expected_residual(double sample_noise, const Surface& onto);

/// What one cloud's samples find on the other's surface.
struct ContactStatistics {
  /// `noise` is the size of the residuals to expect. Without `views`, `sight` stays empty.
  ContactStatistics(const SurfelSample& samples, const Surface& onto, const Views* views, const Pose& pose,
                    double noise);

  /// Within a voxel of the surface, and those of them that are at the border of both scans.
  double contacts = 0, outline = 0;
  double squared_heights = 0;
  /// The contacts, each weighted by the lesser salience of its two surfels.
  double facets = 0;
  /// The contacts that agree in direction too, each weighted by how well noise explains its residual.
  InformationMatrix agreement;
  /// Over the surface but clear of it, away from its border.
  double diverging = 0;
  SightStatistics sight;
};

/// The same for a scan or a whole group of them, in any unit of area.
struct ContactTotals {
  /// `own` and `theirs` are the views to believe. A facet's salience is summed over all surfels, of which
  /// each sample stands for `surfels`.
  void add(const ContactStatistics& found, int own, int theirs, double area_per_sample, double surfels);

  double contacts = 0, outline = 0, agreement = 0, diverging = 0, seen_through = 0;
  /// The first is a count. The others are shares, times the contacts.
  double facets_seen_through = 0, opposed = 0, beyond = 0;
  /// Whether the surface that they were found on is closed.
  bool on_closed = false;
};

/// The features that are shares of the contacts, from what each side finds on the other. `sample` is the area
/// of one.
Features shares_of_contacts(DataKind kind, const ContactTotals& forward, const ContactTotals& backward,
                            double sample);

}  // namespace pcl::concave
