#include "program/input.h"

#include "io/column_names.h"
#include "io/coordinate_system.h"
#include "io/degrees.h"

namespace pcl::concave::program {

io::Warnings doubts_about(const io::PointTable& table, const std::string& label) {
  io::Warnings warnings = table.doubts;
  if (io::is_in_degrees(table)) {
    warnings.emplace_back(
        "the coordinates seem to be degrees of latitude and longitude, in which shapes are stretched: "
        "project the cloud first, for example to UTM");
  }
  for (const std::string& doubt : io::CoordinateSystem(table.coordinate_system).doubts())
    warnings.push_back(doubt);
  for (std::string& warning : warnings) warning.insert(0, label + ": ");
  return warnings;
}

Input::Input(io::PointTable read, const std::string& label)
    : name(label),
      geometry(read),
      table(std::move(read)),
      warnings(doubts_about(table, label)),
      in_degrees(io::is_in_degrees(table)),
      is_text(table.format == io::Format::Text) {
  if (!geometry.faces.fault.empty())
    warnings.push_back(label + ": " + geometry.faces.fault + ", so only the vertices are matched");
}

io::Warnings differences_between(const Input& source, const Input& target) {
  return io::CoordinateSystem(source.table.coordinate_system)
      .differences_from(io::CoordinateSystem(target.table.coordinate_system));
}

Result with_what_files_say(Result result, const Input& source, const Input& target) {
  // The library saw them as points that are not finite.
  const auto recount = [](IgnoredPoints& ignored, const Input& input) {
    ignored.withheld = input.geometry.withheld;
    ignored.non_finite -= ignored.withheld;
  };
  recount(result.ignored.source, source);
  recount(result.ignored.target, target);
  if (result.cause == Cause::Mirrored && (source.is_text || target.is_text))
    result.reason += std::string("; if one file has northing before easting, ") + io::kColumnsAdvice;
  return result;
}

Input read_input(const io::Path& path, const io::Codecs& codecs, bool to_be_written,
                 std::string_view columns) {
  const io::Need need = to_be_written ? io::Need::Everything : io::Need::Matching;
  Input input(io::read_points(path, codecs, columns, need), path.string());
  input.path = std::filesystem::absolute(path);
  input.name = path.filename().string();
  if (!to_be_written) input.table.coordinate_system = std::exchange(input.table, {}).coordinate_system;
  return input;
}

}  // namespace pcl::concave::program
