#pragma once

#include <pcl/concave/register_clouds.h>

#include <array>
#include <cstddef>
#include <vector>

namespace pcl::concave {

/// Bends `count` points in the source's frame, whose x, y and z follow each other, where they are. A result's
/// `transform` then takes them to the target. `normals`, unless it is null, are turned with the surface and
/// keep their lengths. What is not finite stays as it is. Throws std::invalid_argument for a deformation that
/// is damaged or of a later version.
PCL_CONCAVE_API void deform(const Deformation& deformation, double* xyz, std::size_t count,
                            double* normals = nullptr, int threads = 0);

/// Where a result puts any points of the source's frame, with its deformation if it has one.
PCL_CONCAVE_API std::vector<std::array<double, 3>> move_points(const Result& result, const CloudView& points,
                                                               int threads = 0);

}  // namespace pcl::concave
