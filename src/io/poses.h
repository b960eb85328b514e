#pragma once

#include <pcl/concave/options.h>

#include <string>
#include <string_view>
#include <vector>

#include "io/point_table.h"

namespace pcl::concave::io {

struct Poses {
  std::vector<Transform> transforms;
  /// The files that they are for, if the format names those.
  std::vector<std::string> names;
};

/// Matrices row by row, with or without their last rows, TUM's trajectories, Open3D's .log and MeshLab's
/// .aln. The content tells which. Throws std::invalid_argument with the line and the cause.
Poses parse_poses(std::string_view text, std::string_view extension);

/// Whether a table's rows are those of TUM: a time, a position and a unit quaternion.
bool is_tum_track(const PointTable& table);

}  // namespace pcl::concave::io
