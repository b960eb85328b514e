#pragma once

#include <optional>
#include <vector>

#include "neighbours/kd_tree.h"
#include "prepare/surface_pair.h"

namespace pcl::concave {

/// A place where the clouds meet under a pose, in the target's frame.
struct Contact {
  /// On the moved source.
  Eigen::Vector3f place = Eigen::Vector3f::Zero();
  /// How far that lies above the target, along `normal`.
  float residual = HUGE_VALF;
  Eigen::Vector3f normal = Eigen::Vector3f::Zero();
};
using Contacts = std::vector<Contact>;

/// The contacts with the clouds' roles exchanged. `inverse` is the inverse of the pose that they were found
/// under.
Contacts exchanged(Contacts contacts, const Pose& inverse, double scale);

/// Lays some of one cloud's own points on the other's own points, or on its triangles.
class ContactFinder {
 public:
  /// Only the parts that overlap near `start` are looked at.
  ContactFinder(const SurfacePair& surfaces, const Pose& start);

  /// Of points less than `reach` apart.
  Contacts under(const Pose& pose, double reach) const;

  /// Of the overlapping part of the source.
  const Spread& spread() const { return spread_; }

 private:
  /// In the anchors' frame. The residual stays infinite if there is none.
  Contact contact_of(const Point& moved, double reach) const;

  const SurfacePair& surfaces_;
  /// Whether the probes are the target's, and the anchors that they are laid on the source's.
  bool reversed_;
  const Surface& onto_;
  Points probes_, anchors_;
  std::optional<KdTree> tree_;
  std::optional<TriangleTree> faces_;
  Spread spread_;
};

}  // namespace pcl::concave
