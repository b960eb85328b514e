#include "program/outputs.h"

#include "io/move_table.h"
#include "io/plot.h"

namespace pcl::concave::program {
namespace {

io::Warnings write_moved(const io::Path& path, const Input& source, const Input& target, const Result& result,
                         const io::Codecs& codecs) {
  io::PointTable table = io::moved(source.table, result.transform);
  // The points now lie in the target's frame.
  table.coordinate_system = target.table.coordinate_system;
  io::Warnings warnings = io::write_points(std::move(table), path, codecs);
  if (!source.table.coordinate_system.empty() && target.table.coordinate_system.empty())
    warnings.push_back(
        path.string() +
        ": it has no coordinate system, since the source's no longer holds and the target names none");
  return warnings;
}

}  // namespace

void check_destinations(const Arguments& arguments) {
  std::vector<io::Path> taken = arguments.inputs;
  for (const auto& path : {arguments.output, arguments.plot}) {
    if (!path) continue;
    io::check_destination(*path, taken);
    taken.push_back(*path);
  }
  if (arguments.plot && io::extension_of(*arguments.plot) != ".svg") {
    io::reject(arguments.plot->string(), ": the plot is SVG, so its name must end in .svg");
  }
}

io::Warnings write_outputs(const Arguments& arguments, const Input& source, const Input& target,
                           const Result& result, const io::Codecs& codecs) {
  io::Warnings warnings;
  if (arguments.output) warnings = write_moved(*arguments.output, source, target, result, codecs);
  if (arguments.plot) {
    io::write_whole(*arguments.plot, [&](std::ostream& out) {
      io::draw_plot({source.name, source.geometry.xyz}, {target.name, target.geometry.xyz}, result, out);
    });
  }
  return warnings;
}

}  // namespace pcl::concave::program
