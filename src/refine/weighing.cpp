#include "refine/weighing.h"

#include <algorithm>
#include <limits>

#include "refine/plane_fit.h"

namespace pcl::concave {

Weighing::Weighing(const Contacts& contacts, Support support, double least_tolerance, const Control& control)
    : support_(support) {
  // Of the median. A contact this rough has half the weight of a smooth one, so ground and walls outweigh
  // foliage.
  constexpr double kHalvingRoughness = 1.0 / 6;
  control.for_each(2, [&](std::size_t part) {
    if (part == 0) {
      tolerance = static_cast<float>(
          std::max(kTypicalTolerated * median_size(contacts, &Contact::residual), least_tolerance));
      return;
    }
    halving_roughness_ =
        std::max(static_cast<float>(kHalvingRoughness * median_size(contacts, &Contact::roughness)),
                 std::numeric_limits<float>::min());
    double total = 0;
    for (const Contact& contact : contacts) total += smoothness(contact);
    most_precision_ = static_cast<float>(static_cast<double>(contacts.size()) / total);
  });
  if (support == Support::Core)
    tolerance = static_cast<float>(kTypicalTolerated * core_residual(weighed(contacts)));
}

Contact Weighing::weighed(Contact contact) const {
  contact.precision = most_precision_ * smoothness(contact);
  // A core's tolerance would otherwise leave only the smooth ground, on which it can slide.
  const float size = support_ == Support::Core ? scaled_size(contact) : contact.residual;
  contact.weight = contact.precision * robust_weight(size / tolerance);
  return contact;
}

Contacts Weighing::weighed(Contacts contacts) const {
  for (Contact& contact : contacts) contact = weighed(contact);
  return contacts;
}

float Weighing::smoothness(const Contact& contact) const {
  // The roughest contacts keep this share of the weight of the smoothest, since only they may pin some
  // motion.
  const float least = support_ == Support::Core ? 0 : 1.0F / 16;
  return std::max(least, halving_roughness_ / (halving_roughness_ + contact.roughness));
}

double core_residual(std::vector<float> scaled_sizes, double share) {
  const auto rank = static_cast<std::size_t>(share * static_cast<double>(scaled_sizes.size()));
  return std::max<double>(ranked_value(scaled_sizes, rank), kFloatRounding);
}

double core_residual(const Contacts& weighed) {
  std::vector<float> sizes(weighed.size());
  std::transform(weighed.begin(), weighed.end(), sizes.begin(), scaled_size);
  return core_residual(std::move(sizes), kCoreShare);
}

}  // namespace pcl::concave
