#pragma once

#include <vector>

#include "problem/contact.h"
#include "support/control.h"

namespace pcl::concave {

/// What a fit rests on.
enum class Support {
  /// All contacts but the outliers. That evens out a sensor's distortion.
  Whole,
  /// The closest contacts, and whatever agrees with them. That holds where nearly half of a scene has
  /// changed.
  Core,
};

/// Weighs contacts by how rough the surfaces are there, and by whether they are outliers.
class Weighing {
 public:
  Weighing() = default;
  /// There must be a contact. The tolerance of a core has no floor.
  Weighing(const Contacts& contacts, Support support, double least_tolerance, const Control& control);

  Contact weighed(Contact contact) const;
  Contacts weighed(Contacts contacts) const;

  /// Residuals count up to this many times the typical one, which is over three deviations.
  static constexpr double kTypicalTolerated = 5;
  float tolerance = 0;

 private:
  float smoothness(const Contact& contact) const;

  Support support_ = Support::Whole;
  float halving_roughness_ = 1, most_precision_ = 1;
};

/// The size of a residual, had the contact been of the mean roughness.
inline float scaled_size(const Contact& contact) {
  return std::abs(contact.residual) * std::sqrt(contact.precision);
}

/// The core is the closest fifth of the contacts. That is half of what stayed put where a third of a scene
/// has changed and a third is foliage.
inline constexpr double kCoreShare = 0.2;

/// The scaled size that a `share` of the contacts stay under. There must be one.
double core_residual(std::vector<float> scaled_sizes, double share);
double core_residual(const Contacts& weighed);

}  // namespace pcl::concave
