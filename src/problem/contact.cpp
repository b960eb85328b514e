#include "problem/contact.h"

namespace pcl::concave {

Contacts exchanged(Contacts contacts, const Pose& inverse, double scale) {
  const Eigen::Affine3f move = inverse.cast<float>();
  const Eigen::Matrix3f turn = normal_map(inverse).cast<float>();
  for (Contact& contact : contacts) {
    contact.place = move * (contact.place - contact.residual * contact.normal);
    contact.residual *= static_cast<float>(-scale);
    contact.normal = (turn * contact.normal).normalized();
    contact.other_normal = (turn * contact.other_normal).normalized();
  }
  return contacts;
}

}  // namespace pcl::concave
