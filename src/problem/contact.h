#pragma once

#include <vector>

#include "support/geometry.h"

namespace pcl::concave {

/// A place where the clouds meet under a pose, in the target's frame.
struct Contact {
  /// On the moved source.
  Eigen::Vector3f place = Eigen::Vector3f::Zero();
  /// How far that lies above the target, along `normal`.
  float residual = HUGE_VALF;
  /// Two independent estimates of the normal, on the same side.
  Eigen::Vector3f normal = Eigen::Vector3f::Zero(), other_normal = Eigen::Vector3f::Zero();
  /// In the fit.
  float weight = 1;
  /// The variance of both surfaces about their planes there, in their voxels. Zero on a triangle.
  float roughness = 0;
  /// The part of the weight that follows from that, with a mean of one.
  float precision = 1;
};
using Contacts = std::vector<Contact>;

/// The median of the absolute values of one member. There must be a contact.
double median_size(const Contacts& contacts, float Contact::*measure);

/// The contacts with the clouds' roles exchanged. `inverse` is the inverse of the pose that they were found
/// under, and `scale` is its scale.
Contacts exchanged(Contacts contacts, const Pose& inverse, double scale);

}  // namespace pcl::concave
