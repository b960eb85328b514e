#pragma once

#include "io/codecs.h"

namespace pcl::concave::io {

/// The coordinate system that a user has named: by an EPSG code, a file of WKT, or a point file that has it.
/// Throws std::invalid_argument if there is none, or if it is in degrees.
std::vector<LasRecord> system_named(const std::string& name, const Codecs& codecs);

}  // namespace pcl::concave::io
