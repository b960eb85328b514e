#pragma once

#include <vector>

#include "decide/features.h"
#include "surface/free_space.h"
#include "verify/information_matrix.h"

namespace pcl::concave {

/// The size of the residuals that a right pose leaves between a surface and samples with this noise.
double expected_residual(double sample_noise, const Surface& onto);

/// What one cloud's samples find on the other's surface.
struct ContactStatistics {
  /// `noise` is the size of the residuals to expect. `views` are those of `onto`.
  ContactStatistics(const SurfelSample& samples, const Surface& onto, const std::vector<FreeSpace>& views,
                    const Pose& pose, double noise);

  /// Within a voxel of the surface, and those of them that are at the border of both scans.
  double contacts = 0, outline = 0;
  double squared_heights = 0;
  /// The contacts, each weighted by the lesser salience of its two surfels.
  double facets = 0;
  /// The contacts that agree in direction too, each weighted by how well noise explains its residual.
  InformationMatrix agreement;
  /// Over the surface but clear of it, away from its border.
  double diverging = 0;
  /// In front of the surface or in space that its scanner saw through, from the view that objects least.
  double seen_through = 0;
};

/// The same for a scan or a whole group of them, in any unit of area.
struct ContactTotals {
  void add(const ContactStatistics& found, double area_per_sample);

  double contacts = 0, outline = 0, agreement = 0, diverging = 0, seen_through = 0;
  /// Whether the surface that they were found on is closed.
  bool on_closed = false;
};

/// The features that are shares of the contacts, from what each side finds on the other. `sample` is the area
/// of one.
Features shares_of_contacts(DataKind kind, const ContactTotals& forward, const ContactTotals& backward,
                            double sample);

}  // namespace pcl::concave
