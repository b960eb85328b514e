#pragma once

#include <optional>
#include <vector>

namespace pcl::concave::io {

/// The z, such as -9999, that marks the empty cells of a raster which was saved as points. Nothing if no such
/// value stands far apart from all other heights.
std::optional<double> no_data_height(const std::vector<double>& xyz);

}  // namespace pcl::concave::io
