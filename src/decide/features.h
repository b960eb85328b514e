#pragma once

#include <cmath>

namespace pcl::concave {

/// How two clouds are seen. The first five have a table of weights each.
enum class DataKind {
  Surfaces,
  Curves,
  /// One curve in a 2D map.
  Map,
  /// One scan in the places that were cut from a large 3D map.
  Excerpt,
  /// The surface of a part, against there being no copy of it at that place.
  Copy,
  /// Individual points correspond.
  Points,
  /// A few points lie on a dense surface.
  Probes,
  /// Shapes that cannot fix a pose: points that fill part of a plane, and collinear or identical ones.
  Plane,
  Line,
};

/// What was measured of one pose. A feature that a kind of data does not have keeps its default, which says
/// nothing against the pose. docs/troubleshooting.md explains them to users.
struct Features {
  bool is_of_map() const { return kind == DataKind::Map || kind == DataKind::Excerpt; }

  DataKind kind = DataKind::Surfaces;

  /// The share of the smaller cloud that has a partner.
  double overlap = 0;
  /// In the target's normalised units.
  double rmse = 0, inlier_distance = 0;
  /// The contacts, less the pose's degrees of freedom.
  double redundancy = 1;
  /// The least eigenvalue of the contacts' information matrix: the mean squared residual of the unit motion
  /// that they resist least.
  double information = 0;
  /// The share of trial slides that the full resolution refuted or undid.
  double slides_stopped = 0;

  // Of surfaces and curves.
  /// The share of the smaller surface in contact, counted from both sides.
  double contact_share = 0;
  /// The number of facets in contact. A floor counts as one, and so does each small face of a part.
  double facets = 0;
  /// How many times the smaller surface goes into the larger. Each place is a chance for a wrong pose.
  double places = 1;
  /// Not zero if a cloud is a model rather than a scan: closed, or only lines in space.
  int models = 0;
  /// For each contact: those that agree in direction and within the noise, those at the border of both scans,
  /// samples that are over the other surface but clear of it, and samples where its scanner saw nothing.
  double agreement = 1, outline = 0, diverging = 0, seen_through = 0;
  /// The number of facets where the other scanner saw nothing. A table that only one cloud has counts as one.
  double facets_seen_through = 0;
  /// The share of the contacts that the scanners would have seen from opposite sides.
  double opposed = 0;
  /// The share of each cloud that lies behind the other's floor and outer walls, by the sizes of those.
  double beyond = 0;
  /// If just one cloud is a closed model, the share of the other that is not on it.
  double off_model = 0;
  /// The correlation of the two textures, and the number of surfels that show it. Zero until they are
  /// consulted.
  double likeness = 0, textured = 0;

  /// Only of a scan in a map: one less the mean of the map's likelihood field over the scan.
  double misfit = 0;

  // Of single points.
  /// That they are as near to the other cloud as they are because they belong there, against by chance.
  double log_likelihood_ratio = HUGE_VAL;
  /// The logs of the numbers of matchings and of poses that it was chosen from, if it does not allow for
  /// them.
  double log_matchings = 0, log_poses = 0;
  /// The ratio that wrong poses of so many points reach, as a log.
  double log_chance_level = 0;
  /// Of probes, in their radii.
  double noise = 0;
};

}  // namespace pcl::concave
