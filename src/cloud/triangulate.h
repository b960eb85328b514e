#pragma once

#include <pcl/concave/register_clouds.h>

#include <vector>

namespace pcl::concave {

using Corners = std::array<std::uint32_t, 3>;

/// The faces as triangles, leaving out those without a finite area. Exported for the program, but not public.
PCL_CONCAVE_API std::vector<Corners> triangulate(const CloudView& view);

}  // namespace pcl::concave
