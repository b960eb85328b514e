#pragma once

#include "io/point_table.h"

namespace pcl::concave::io {

/// Whether floats would blur these coordinates, because they lie far from the origin for their extent or for
/// the step to which they are known.
bool needs_doubles(const std::vector<double>& xyz, double step);

/// Whether a float has this value, or is printed with the same digits.
bool suits_float(double value);

void drop_padding(PointTable& table);

/// Replaces the coordinates and their type, and adds a z field if asked.
void store_coordinates(PointTable& table, const std::vector<double>& xyz, ScalarType type, bool add_z);

/// The lower-case name, with a number if a field has it already.
std::string free_name(const std::string& name, const PointTable& table);
void rename_field(int field, const std::string& name, PointTable& table);

/// Adds a field of zeros, and returns its index. A field of that name may hold an earlier survey's values, so
/// it is kept, and the new one gets a number.
int add_new_field(const std::string& name, ScalarType type, PointTable& table);

/// Gives the fields the names and types that readers of that format expect, and warns where that would lose
/// something.
PointTable for_format(PointTable table, Format format, Warnings& warnings);

}  // namespace pcl::concave::io
