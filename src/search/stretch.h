// Signs that the clouds differ by a scale along one axis, as when heights are in feet.

#pragma once

#include <optional>

#include "decide/hypothesis.h"
#include "problem/problem.h"

namespace pcl::concave {

/// The factor on the heights of the caller's source that gives both clouds the same relief, if they are about
/// as wide as each other and that factor is far from one. Otherwise one.
double suspected_height_scale(const Problem& problem);

/// Whether a rough linear map is far enough from a rigid one for a closer fit to show a stretch.
bool may_be_stretch(const Eigen::Matrix3d& linear);

/// The stretch in a linear map, if it scales one axis of either cloud clearly more or less than the other
/// two.
std::optional<Stretch> single_stretch(const Eigen::Matrix3d& linear);

}  // namespace pcl::concave
