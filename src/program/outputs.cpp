#include "program/outputs.h"

#include <pcl/concave/distances.h>
#include <pcl/concave/matching.h>

#include <charconv>

#include "io/conventions.h"
#include "io/coordinate_system.h"
#include "io/formats.h"
#include "io/move_table.h"
#include "io/named_system.h"
#include "io/plot.h"
#include "program/page.h"
#include "program/report.h"

namespace pcl::concave::program {
namespace {

void add_distances(const std::vector<float>& distances, io::PointTable& table) {
  const int field = io::add_new_field("distance", io::kFloat, table);
  for (std::size_t point = 0; point < table.size; ++point) table.store(point, field, distances[point]);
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
  if (arguments.crs) taken.push_back(*arguments.crs);
  for (const auto& path : {arguments.output, arguments.pairs, arguments.plot}) {
    if (!path) continue;
    io::check_destination(*path, taken);
    taken.push_back(*path);
  }
  if (const auto& path = arguments.output; path && arguments.distances) {
    if (!io::takes_fields(io::extension_of(*path)))
      io::reject(path->string(), ": this format has no place for distances; write PLY instead");
  }
  if (!arguments.plot || io::extension_of(*arguments.plot) == ".svg") return;
  if (!is_page(*arguments.plot))
    io::reject(arguments.plot->string(), ": the plot's name must end in .html or .svg");
  check_page_support();
}

Outputs::Outputs(const Arguments& arguments, const Input& source, const Input& target,
                 const io::Codecs& codecs)
    : arguments_(arguments),
      source_(source),
      target_(target),
      codecs_(codecs),
      system_(arguments.crs ? io::system_named(*arguments.crs, codecs) : target.table.coordinate_system) {
  if (arguments.output) io::check_output_format(source.table, *arguments.output, codecs);
  // This refuses a tolerance that is not positive, before the search.
  statistics_of({}, arguments.within);
}

PairReport Outputs::report(Result& result) {
  result = with_what_files_say(std::move(result), source_, target_);
  if (arguments_.distances || arguments_.within) {
    distances_ = signed_distances(shape_under(result).view(), target_.view(), result.transform,
                                  arguments_.options.threads, arguments_.poll);
    result.distances = statistics_of(distances_, arguments_.within);
  }
  return {result, io::wkt_of(system_)};
}

const io::FileGeometry& Outputs::shape_under(const Result& result) {
  if (!result.deformation) return source_.geometry;
  if (!deformed_) deformed_ = source_.geometry.deformed(*result.deformation, arguments_.options.threads);
  return *deformed_;
}

io::Warnings Outputs::write_moved(const Result& result) {
  io::PointTable table =
      io::moved(source_.table, result.transform, result.deformation, arguments_.options.threads);
  if (arguments_.distances) add_distances(std::exchange(distances_, {}), table);
  table.coordinate_system = system_;
  io::Warnings warnings = io::write_points(std::move(table), *arguments_.output, codecs_);
  if (!source_.table.coordinate_system.empty() && system_.empty())
    warnings.push_back(
        arguments_.output->string() +
        ": it has no coordinate system, since the source's no longer holds and the target names none");
  return warnings;
}

io::Warnings Outputs::write(const PairReport& report) {
  const Result& result = report.result;
  io::Warnings warnings;
  if (arguments_.output) warnings = write_moved(result);
  if (arguments_.plot) {
    io::write_whole(*arguments_.plot, [&](std::ostream& out) {
      if (is_page(*arguments_.plot)) {
        out << pair_page(source_, target_, json_report(report), arguments_.options.threads);
      } else {
        io::draw_plot({source_.name, shape_under(result).points_to_match()},
                      {target_.name, target_.geometry.points_to_match()}, result, out);
      }
    });
  }
  if (arguments_.pairs) {
    write_pairs(*arguments_.pairs,
                match_points(shape_under(result).view(), target_.geometry.view(), result.transform,
                             matching_options(arguments_.options, result)));
  }
  return warnings;
}

}  // namespace pcl::concave::program
