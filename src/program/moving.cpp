#include "program/moving.h"

#include <algorithm>
#include <map>
#include <set>

#include "io/coordinate_system.h"
#include "io/merged_cloud.h"
#include "io/move_table.h"
#include "io/named_system.h"
#include "program/join_report.h"
#include "program/saved_join.h"

namespace pcl::concave::program {
namespace {

/// What a report says of one file.
struct Placement {
  /// One for each of the scans that the file held.
  std::vector<Transform> transforms;
  /// Why they are not to be relied on, if so.
  std::string doubt;
  /// The WKT of the frame that they lead into.
  std::string crs;
  /// A file that is in that frame, if the report names one. Its system may be GeoTIFF keys, which are no WKT.
  std::optional<io::Path> frame;
  std::optional<Deformation> deformation = std::nullopt;
};

std::string listed_name(const SavedJoin& join, const io::Path& file) {
  std::set<std::string> distinct;
  for (const io::ScanFile& scan : join.files) distinct.insert(scan.path.string());
  const std::vector<std::string> listed(distinct.begin(), distinct.end());
  const std::vector<std::size_t> found = positions_named(file, listed);
  if (found.size() == 1) return listed[found[0]];
  io::reject(file.string(), ": the report has ", found.empty() ? "no scan" : "several scans",
             " of this name; say whose transform applies, with --scan");
}

Placement placement_in(const SavedJoin& join, const io::Path& file) {
  const std::string name = listed_name(join, file);
  std::map<std::size_t, const JoinedScan*> by_index;
  for (std::size_t at = 0; at < join.files.size(); ++at) {
    if (join.files[at].path == name) by_index.emplace(*join.files[at].index, &join.result.scans[at]);
  }
  const JoinedScan& first = *by_index.begin()->second;
  const bool is_main = first.group == main_group(join.result);
  if (!is_main && members_of_groups(join.result)[first.group].size() <= 1)
    io::reject(name, ": the join did not place this scan");
  Placement placement{{},
                      is_main ? "" : "its group is not the join's main one, and has a frame of its own",
                      is_main ? join.crs : "",
                      std::nullopt};
  if (is_in_own_system(join.result.scans[first.frame])) placement.frame = join.files[first.frame].path;
  for (const auto& [index, scan] : by_index) {
    if (scan->group != first.group)
      io::reject(name, ": its scans are in several groups, which share no frame");
    placement.transforms.push_back(scan->transform);
  }
  return placement;
}

Placement placement_in(const Json& report, const MoveArguments& arguments) try {
  if (report.contains("scans"))
    return placement_in(SavedJoin(report), arguments.scan.value_or(arguments.input));
  if (arguments.scan) io::reject("--scan needs the report of a join, and this is that of a pair");
  const bool converged = report.at("converged").get<bool>();
  return {{transform_in(report)},
          converged ? "" : "the registration in the report did not converge",
          report.value("crs", ""),
          std::nullopt,
          deformation_in(report)};
} catch (const Json::exception& error) {
  reject_report(error);
}

std::vector<io::LasRecord> system_for(const Placement& placement, const MoveArguments& arguments,
                                      const io::Codecs& codecs) {
  if (arguments.crs) return io::system_named(*arguments.crs, codecs);
  const std::string extension = placement.frame ? io::extension_of(*placement.frame) : "";
  const bool may_have_keys = extension == ".las" || extension == ".laz";
  if (!placement.crs.empty() || !may_have_keys || !std::filesystem::is_regular_file(*placement.frame))
    return io::records_of_wkt(placement.crs);
  return io::read_points(*placement.frame, codecs, "", io::Need::Coordinates).coordinate_system;
}

}  // namespace

std::string read_report(const io::Path& path, const io::Path& output) {
  io::check_destination(output, {path});
  std::string text;
  io::read_text(path, [&](std::string_view decoded) { text = decoded; });
  return text;
}

Moved move_file(std::string_view report, const MoveArguments& arguments, const io::Codecs& codecs) {
  const Placement placement = placement_in(parse_report(report), arguments);
  const std::vector<Transform>& transforms = placement.transforms;
  io::check_destination(arguments.output, {arguments.input, arguments.crs.value_or(arguments.input),
                                           placement.frame.value_or(arguments.input)});
  if (std::filesystem::is_directory(arguments.input))
    io::reject(arguments.input.string(), ": it is a folder, and not one file");

  Moved moved{{}, placement.doubt.empty()};
  if (!moved.is_conclusive) moved.warnings.push_back(arguments.output.string() + ": " + placement.doubt);
  const std::vector<io::LasRecord> system = system_for(placement, arguments, codecs);
  bool had_system = false;
  const auto placed = [&](io::PointTable table, std::size_t at) {
    had_system = had_system || !table.coordinate_system.empty();
    table = io::moved(std::move(table), transforms[at], placement.deformation);
    table.coordinate_system = system;
    return table;
  };

  io::Warnings written;
  if (transforms.size() == 1) {
    io::PointTable table = io::read_points(arguments.input, codecs, arguments.columns);
    for (const std::string& doubt : doubts_about(table, arguments.input.string()))
      moved.warnings.push_back(doubt);
    written = io::write_points(placed(std::move(table), 0), arguments.output, codecs);
  } else {
    const std::vector<io::ScanFile> scans =
        io::scans_in(arguments.input, codecs, arguments.columns, moved.warnings);
    if (scans.size() != transforms.size()) {
      io::reject(arguments.input.string(), ": the report has ", transforms.size(),
                 " scans for it, but it holds ", scans.size());
    }
    const auto piece = [&](std::size_t at) {
      return placed(scans[at].read(codecs, io::Need::Everything), at);
    };
    written = io::write_merged(scans.size(), piece, arguments.output, codecs);
  }
  moved.warnings.insert(moved.warnings.end(), written.begin(), written.end());
  if (had_system && system.empty()) {
    moved.warnings.push_back(
        arguments.output.string() +
        ": it has no coordinate system, since the input's no longer holds; name the right one with --crs");
  }
  return moved;
}

}  // namespace pcl::concave::program
