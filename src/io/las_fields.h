#pragma once

#include "io/point_table.h"

namespace pcl::concave::io {

/// Makes a table of another format into what a LAS 1.4 file would have given: the coordinates, each standard
/// attribute, and all other fields as extra bytes, with a header and a record to describe them.
void give_las_fields(PointTable& table, Warnings& warnings);

/// Makes room in the header and the records of a table from LAS for a field that is to be its last.
void describe_new_field(const std::string& name, const ScalarType& type, PointTable& table);

void rename_extra_bytes(const std::string& old, std::string name, PointTable& table);

/// Whether the coordinate system is given as well-known text, rather than only by GeoTIFF keys.
bool has_wkt(const PointTable& table);

}  // namespace pcl::concave::io
