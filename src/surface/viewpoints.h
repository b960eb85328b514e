#pragma once

#include <optional>
#include <vector>

#include "surface/surface.h"

namespace pcl::concave {

/// The indices of the places on a surface from which another part of it hides the eye, in no order.
std::vector<int> find_hidden(const Surface& surface, const PointColumns& places, const Eigen::Vector3f& eye);

struct Viewpoint {
  Eigen::Vector3f eye = Eigen::Vector3f::Zero();
  /// The log of the odds against it, beside the likeliest.
  double doubt = 0;
};

/// The places from which one scanner could have seen the surface, likeliest first: none for a model or a map,
/// and two if it could have stood on either side. The `hint` is tried along with the rest.
std::vector<Viewpoint> find_viewpoints(const Surface& surface, const std::optional<Point>& hint,
                                       int dimension, const Control& control);

}  // namespace pcl::concave
