#pragma once

#include <pcl/concave/join_clouds.h>

#include <ostream>

namespace pcl::concave::io {

/// A vertex at the centre of each scan that has a link, numbered by its position, and an edge for each link
/// that was used. They are SE(2) if the join was in 2D.
void write_g2o(const JoinResult& result, std::ostream& out);

}  // namespace pcl::concave::io
