#pragma once

#include "io/point_table.h"

namespace pcl::concave::io {

/// Added to the name of a field that is kept beside a coarser copy, which other programs can read.
inline constexpr const char* kExactSuffix = "_exact";

/// The fields of red, green and blue, under any of their usual names.
std::optional<Triple> colour_fields(const PointTable& table);

/// The value of full brightness, which no format states: 1, 255 or 65,535. Nothing if the values fit none.
std::optional<double> full_brightness(const PointTable& table, const Triple& colours);

/// The red, green and blue of each point, or its intensity, in the file's own units.
struct Appearance {
  std::vector<float> values;
  int channels = 0;
};
/// The colour, unless it is the same everywhere, as LAS has it when there was no camera. Then the intensity.
Appearance appearance_of(const PointTable& table);

/// PCL packs a colour into four bytes, blue first. Other formats have a field for each byte.
void unpack_colour(PointTable& table);
void pack_colour(PointTable& table);

/// Gives a column of text that is named as PCL's packed colour that type, if it has only such values.
void find_packed_colour(PointTable& table);

/// Makes red, green and blue bytes. Finer values are kept too.
void narrow_colour(PointTable& table);

}  // namespace pcl::concave::io
