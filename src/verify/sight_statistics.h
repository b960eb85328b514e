#pragma once

#include <vector>

#include "surface/free_space.h"
#include "verify/contact_sums.h"

namespace pcl::concave {

/// Where the scanners of some samples, and of the surface that they are laid on, may have stood.
struct Views {
  const std::vector<FreeSpace>&own, &theirs;
  /// False if either is closed. A convex model seems to have been scanned from within.
  bool sided;
};

/// What one cloud's samples find when each is looked at singly, which takes as long again as the contacts.
struct SightStatistics {
  static constexpr int kMostViews = 2;

  SightStatistics() = default;
  SightStatistics(const SurfelSample& samples, const std::vector<Landed>& landed, const Surface& onto,
                  const Views& views, const Pose& pose);

  /// For each of their views, the samples in front of the surface or in space that it saw through, and the
  /// sum of their salience.
  double seen_through[kMostViews] = {}, facets_seen_through[kMostViews] = {};
  /// For each own view and each of theirs, the share of the contacts that they see from opposite sides.
  double opposed[kMostViews][kMostViews] = {};
  /// The share of the samples behind each outer plane of the surface, summed by the shares of those planes.
  double beyond = 0;
};

/// The views of two scanners under which least speaks against a pose.
struct ChosenViews {
  /// `backward` is what the other cloud's samples find. The counts are weighed against so many `contacts`.
  ChosenViews(const SightStatistics& forward, const SightStatistics& backward, const Views& views,
              double contacts);

  int own = 0, theirs = 0;
};

}  // namespace pcl::concave
