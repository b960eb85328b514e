#pragma once

#include <cstdint>
#include <vector>

#include "io/point_table.h"

namespace pcl::concave::io {

/// The arrays of a FaceView.
struct Faces {
  std::vector<std::uint32_t> corners, sizes;
  /// Why the file's faces are of no use, if they name a vertex that it lacks. There are then none.
  std::string fault;
};

Faces faces_of(const PointTable& table);

/// Gives a table that has no faces these.
void add_faces(PointTable& table, const Faces& faces);

/// Makes each face run the other way round, as it must after a reflection to keep its outside.
void reverse_faces(PointTable& table);

}  // namespace pcl::concave::io
