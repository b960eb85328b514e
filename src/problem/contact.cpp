#include "problem/contact.h"

#include "support/sampling.h"

namespace pcl::concave {

double median_size(const Contacts& contacts, float Contact::*measure) {
  std::vector<double> sizes;
  sizes.reserve(kLargeSample);
  for (const int index : spaced_indices(contacts.size(), kLargeSample))
    sizes.push_back(std::abs(contacts[index].*measure));
  return median(std::move(sizes));
}

Contacts exchanged(Contacts contacts, const Pose& inverse, double scale) {
  const Eigen::Affine3f move = inverse.cast<float>();
  const Eigen::Matrix3f turn = normal_map(inverse).cast<float>();
  for (Contact& contact : contacts) {
    contact.place = move * (contact.place - contact.residual * contact.normal);
    contact.residual *= static_cast<float>(-scale);
    contact.normal = unit_along(turn * contact.normal);
    contact.other_normal = (turn * contact.other_normal).normalized();
  }
  return contacts;
}

}  // namespace pcl::concave
