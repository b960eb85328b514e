#include <cmath>

#include "io/formats.h"

namespace pcl::concave::io {

PointTable parse_kitti(std::string_view bytes) {
  PointTable table = table_with_axes(Format::Other, kFloat);
  table.add_field("intensity", kFloat);
  if (bytes.size() % table.stride != 0)
    reject("the file is cut off or not KITTI's: its ", bytes.size(),
           " bytes are no whole number of points of four floats");
  table.size = bytes.size() / table.stride;
  check_point_limit(table.size);
  table.records.assign(bytes.begin(), bytes.end());
  // Nothing names the format. With any other layout, such as nuScenes' five floats, negative coordinates
  // would land here.
  const auto is_intensity = [](double value) {
    return std::isnan(value) || (value >= 0 && value <= UINT16_MAX);
  };
  if (!table.all_of(table.fields.back(), is_intensity))
    reject(
        "a binary .bin file must be KITTI's, with x, y, z and intensity as floats, but every fourth float "
        "here is no intensity");
  table.has_viewpoint = true;  // The scanner is at the origin.
  return table;
}

}  // namespace pcl::concave::io
