#include "program/outputs.h"

#include <pcl/concave/distances.h>
#include <pcl/concave/matching.h>

#include <charconv>

#include "io/conventions.h"
#include "io/move_table.h"
#include "io/plot.h"
#include "program/page.h"
#include "program/report.h"

namespace pcl::concave::program {
namespace {

void add_distances(const std::vector<float>& distances, io::PointTable& table) {
  const int field = io::add_new_field("distance", io::kFloat, table);
  for (std::size_t point = 0; point < table.size; ++point) table.store(point, field, distances[point]);
}

io::Warnings write_moved(const Arguments& arguments, const io::Path& path, const Input& source,
                         const Input& target, const Result& result, const io::Codecs& codecs) {
  io::PointTable table = io::moved(source.table, result.transform);
  if (arguments.distances)
    add_distances(signed_distances(source.geometry.view(), target.view(), result.transform,
                                   arguments.options.threads, arguments.poll),
                  table);
  // The points now lie in the target's frame.
  table.coordinate_system = target.table.coordinate_system;
  io::Warnings warnings = io::write_points(std::move(table), path, codecs);
  if (!source.table.coordinate_system.empty() && target.table.coordinate_system.empty())
    warnings.push_back(
        path.string() +
        ": it has no coordinate system, since the source's no longer holds and the target names none");
  return warnings;
}

void write_pairs(const io::Path& path, const std::vector<PointPair>& pairs) {
  io::write_whole(path, [&](std::ostream& out) {
    out << "source,target,distance\n";
    for (const auto& [source, target, distance] : pairs) {
      char line[80], *const last = std::end(line) - 1, *end = std::to_chars(line, last, source).ptr;
      *end = ',', end = std::to_chars(end + 1, last, target).ptr;
      *end = ',', end = std::to_chars(end + 1, last, distance, std::chars_format::general, 9).ptr;
      *end = '\n', out.write(line, end + 1 - line);
    }
  });
}

}  // namespace

void check_destinations(const Arguments& arguments) {
  std::vector<io::Path> taken = arguments.inputs;
  for (const auto& path : {arguments.output, arguments.pairs, arguments.plot}) {
    if (!path) continue;
    io::check_destination(*path, taken);
    taken.push_back(*path);
  }
  if (const auto& path = arguments.output; path && arguments.distances) {
    const std::string extension = io::extension_of(*path);
    if (extension == ".obj" || extension == ".stl")
      io::reject(path->string(), ": this format has no place for distances; write PLY instead");
  }
  if (!arguments.plot || io::extension_of(*arguments.plot) == ".svg") return;
  if (!is_page(*arguments.plot))
    io::reject(arguments.plot->string(), ": the plot's name must end in .html or .svg");
  check_page_support();
}

io::Warnings write_outputs(const Arguments& arguments, const Input& source, const Input& target,
                           const Result& result, const io::Codecs& codecs) {
  io::Warnings warnings;
  if (arguments.output) warnings = write_moved(arguments, *arguments.output, source, target, result, codecs);
  if (arguments.plot) {
    io::write_whole(*arguments.plot, [&](std::ostream& out) {
      if (is_page(*arguments.plot)) {
        out << html_page(source, target, json_report(result), arguments.options.threads);
      } else {
        io::draw_plot({source.name, source.geometry.points_to_match()},
                      {target.name, target.geometry.points_to_match()}, result, out);
      }
    });
  }
  if (arguments.pairs) {
    write_pairs(*arguments.pairs,
                match_points(source.geometry.view(), target.geometry.view(), result.transform,
                             matching_options(arguments.options, result)));
  }
  return warnings;
}

}  // namespace pcl::concave::program
