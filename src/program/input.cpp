#include "program/input.h"

#include "io/degrees.h"

namespace pcl::concave::program {

Input::Input(io::PointTable read, const std::string& label)
    : name(label), geometry(read), table(std::move(read)), warnings(table.doubts) {
  if (!geometry.faces.fault.empty())
    warnings.push_back(geometry.faces.fault + ", so only the vertices are matched");
  if (io::is_in_degrees(table)) {
    warnings.emplace_back(
        "the coordinates seem to be degrees of latitude and longitude, in which shapes are stretched: "
        "project the cloud first, for example to UTM");
  }
  for (std::string& warning : warnings) warning.insert(0, label + ": ");
}

Input read_input(const io::Path& path, const io::Codecs& codecs, bool to_be_written) {
  Input input(io::read_points(path, codecs), path.string());
  input.path = std::filesystem::absolute(path);
  input.name = path.filename().string();
  if (!to_be_written) input.table.coordinate_system = std::exchange(input.table, {}).coordinate_system;
  return input;
}

}  // namespace pcl::concave::program
