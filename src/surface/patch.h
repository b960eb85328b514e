#pragma once

#include <vector>

#include "neighbours/kd_tree.h"
#include "neighbours/neighbourhoods.h"

namespace pcl::concave {

/// A small patch of a surface, or of a curve in 2D. The sign of its normal means nothing.
struct Surfel {
  Eigen::Vector3f point;
  Eigen::Vector3f normal;
  /// Whether the scan ends here.
  bool on_border = false;
  /// How much a contact here says, as its share of a facet.
  float salience = 0;
};
using Surfels = std::vector<Surfel>;

/// The plane through the points nearest to a place, which is its surfel's point.
struct Patch {
  static constexpr int kMostPoints = Neighbourhood::kMostPoints;
  static constexpr int points_in(int dimension) { return dimension == 2 ? kMostPoints / 2 : kMostPoints; }

  Surfel surfel;
  /// Of the points: their centroid, the farthest one's distance, and their RMS distance from the plane.
  Eigen::Vector3f centroid;
  float radius = 0, noise = 0;
  /// The noise over the width.
  float thickness = 0;
  /// Whether the points lie along a line, as in one sweep of a lidar, so that the normal means nothing.
  bool narrow = false;
};

/// `tree` holds `points`.
Patch fit_patch(const Points& points, const KdTree& tree, const Point& centre, int dimension, int neighbours);

/// Fits a patch around each of a cloud's points, much sooner than one by one.
class PatchFitter {
 public:
  /// Keeps the points in an order of its own, in which near ones follow each other.
  PatchFitter(const Points& cloud, int dimension, int neighbours, bool keep_neighbourhoods = false);

  /// The work comes in parts, which any threads may do.
  static constexpr std::size_t kParts = 32;
  void fit_part(std::size_t part);

  Points points;
  /// For each point, its index in the given cloud, and its patch once all parts are done.
  std::vector<int> origin;
  std::vector<Patch> patches;
  /// Empty unless they were asked for.
  std::vector<Neighbourhood> neighbourhoods;

 private:
  BoxTree tree_;
  int dimension_, neighbours_;
};

}  // namespace pcl::concave
