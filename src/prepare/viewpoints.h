#pragma once

#include <optional>
#include <vector>

#include "prepare/surface.h"

namespace pcl::concave {

/// Whether another part of the surface lies between a place on it and the eye.
bool is_hidden(const Surface& surface, const Eigen::Vector3f& place, const Eigen::Vector3f& eye);

/// The places from which one scanner could have seen the surface, likeliest first: none for a model or a map,
/// and two if it could have stood on either side. The `hint` is tried along with the rest.
std::vector<Eigen::Vector3f> find_viewpoints(const Surface& surface, const std::optional<Point>& hint,
                                             int dimension, const Control& control);

}  // namespace pcl::concave
