// 3D Slicer's lists of landmarks. A table holds them in LPS, as Slicer saves its models, with a column
// "label".

#pragma once

#include <ostream>

#include "io/point_table.h"

namespace pcl::concave::io {

PointTable parse_fcsv(std::string_view text);
PointTable parse_markups_json(std::string_view text);

/// A table that was read from the same format is written as it was, but for its positions.
void write_fcsv(const PointTable& table, std::ostream& out, Warnings& warnings);
void write_markups_json(const PointTable& table, std::ostream& out, Warnings& warnings);

}  // namespace pcl::concave::io
