#include "program/moving.h"

#include <algorithm>
#include <map>
#include <set>

#include "io/merged_cloud.h"
#include "io/move_table.h"
#include "io/scan_files.h"
#include "io/text_scanner.h"
#include "program/scan_names.h"
#include "program/transform_file.h"

namespace pcl::concave::program {
namespace {

/// What a report says of one scan.
struct Placement {
  Transform transform;
  /// Why it is not to be relied on, if so.
  std::string doubt;
  /// The file whose frame it leads into, if the report names one.
  std::optional<io::Path> frame;
};

std::string listed_name(const Json& scans, const io::Path& file) {
  std::set<std::string> distinct;
  for (const Json& scan : scans) distinct.insert(scan.at("file").get<std::string>());
  const std::vector<std::string> listed(distinct.begin(), distinct.end());
  const std::vector<std::size_t> found = positions_named(file, listed);
  if (found.size() == 1) return listed[found[0]];
  io::reject(file.string(), ": the report has ", found.empty() ? "no scan" : "several scans",
             " of this name; say whose transform applies, with --scan");
}

/// One for each of the scans that the file held.
std::vector<Placement> placements_in_join(const Json& scans, const io::Path& file) {
  const std::string name = listed_name(scans, file);
  std::map<std::size_t, std::size_t> sizes;
  for (const Json& scan : scans)
    sizes[scan.at("group").get<std::size_t>()] += scan.at("usable").get<bool>() ? 1 : 0;
  const auto is_smaller = [](const auto& a, const auto& b) { return a.second < b.second; };
  const std::size_t largest = std::max_element(sizes.begin(), sizes.end(), is_smaller)->first;

  std::map<std::size_t, Placement> by_index;
  std::set<std::size_t> groups;
  for (const Json& scan : scans) {
    if (scan["file"] != name) continue;
    const auto group = scan["group"].get<std::size_t>();
    if (group != largest && sizes[group] <= 1) io::reject(name, ": the join did not place this scan");
    groups.insert(group);
    Placement placement{transform_in(scan), "", std::nullopt};
    if (group != largest) placement.doubt = "its group is not the join's largest, and has a frame of its own";
    // The first reports do not say whose frame a group has.
    if (scan.contains("frame"))
      placement.frame = scans.at(scan["frame"].get<std::size_t>())["file"].get<std::string>();
    by_index.emplace(scan.at("index_in_file").get<std::size_t>(), placement);
  }
  if (groups.size() > 1) io::reject(name, ": its scans are in several groups, which share no frame");
  std::vector<Placement> placements;
  placements.reserve(by_index.size());
  for (const auto& [index, placement] : by_index) placements.push_back(placement);
  return placements;
}

std::vector<Placement> placements_in(std::string_view text, const MoveArguments& arguments) try {
  const Json report = Json::parse(text);
  if (report.contains("scans"))
    return placements_in_join(report["scans"], arguments.scan.value_or(arguments.input));
  if (arguments.scan) io::reject("--scan needs the report of a join, and this is that of a pair");
  const bool converged = report.at("converged").get<bool>();
  return {{transform_in(report), converged ? "" : "the registration in the report did not converge",
           std::nullopt}};
} catch (const Json::exception& error) {
  io::reject("the report is not one that --json wrote: ", error.what());
}

std::vector<io::LasRecord> system_of(const io::Path& path, const std::string& columns,
                                     const io::Codecs& codecs) {
  io::Warnings ignored;
  return io::scans_in(path, codecs, columns, ignored)
      .at(0)
      .read(codecs, io::Need::Matching)
      .coordinate_system;
}

}  // namespace

std::string read_report(const io::Path& path, const io::Path& output) {
  io::check_destination(output, {path});
  std::string text;
  io::read_bytes(path, [&](std::string_view bytes) {
    std::string storage;
    text = io::decode_text(bytes, storage);
  });
  return text;
}

Moved move_file(std::string_view report, const MoveArguments& arguments, const io::Codecs& codecs) {
  const std::vector<Placement> placements = placements_in(report, arguments);
  std::optional<io::Path> target = arguments.target;
  if (const auto& frame = placements[0].frame; !target && frame && std::filesystem::is_regular_file(*frame))
    target = frame;
  io::check_destination(arguments.output, {arguments.input, target.value_or(arguments.input)});
  if (std::filesystem::is_directory(arguments.input))
    io::reject(arguments.input.string(), ": it is a folder, and not one file");

  Moved moved{{}, placements[0].doubt.empty()};
  if (!moved.is_conclusive) moved.warnings.push_back(arguments.output.string() + ": " + placements[0].doubt);
  const std::vector<io::LasRecord> system =
      target ? system_of(*target, arguments.columns, codecs) : std::vector<io::LasRecord>();
  bool had_system = false;
  const auto placed = [&](io::PointTable table, std::size_t at) {
    had_system = had_system || !table.coordinate_system.empty();
    table = io::moved(std::move(table), placements[at].transform);
    table.coordinate_system = system;
    return table;
  };

  io::Warnings written;
  if (placements.size() == 1) {
    io::PointTable table = io::read_points(arguments.input, codecs, arguments.columns);
    for (const std::string& doubt : table.doubts)
      moved.warnings.push_back(arguments.input.string() + ": " + doubt);
    written = io::write_points(placed(std::move(table), 0), arguments.output, codecs);
  } else {
    const std::vector<io::ScanFile> scans =
        io::scans_in(arguments.input, codecs, arguments.columns, moved.warnings);
    if (scans.size() != placements.size()) {
      io::reject(arguments.input.string(), ": the report has ", placements.size(),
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
        ": it has no coordinate system, since the input's no longer holds; name a file that has the "
        "right one, with --target");
  }
  return moved;
}

}  // namespace pcl::concave::program
