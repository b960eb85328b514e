#include "program/join_outputs.h"

#include <algorithm>
#include <set>

#include "io/conventions.h"
#include "io/formats.h"
#include "io/g2o.h"
#include "io/merged_cloud.h"
#include "io/move_table.h"
#include "program/join_report.h"
#include "program/page.h"

namespace pcl::concave::program {
namespace {

namespace fs = std::filesystem;

bool is_folder(const io::Path& output) {
  return !output.has_extension() || fs::is_directory(output);
}

/// Each scan keeps its name, and its format if that can be written.
std::vector<io::Path> moved_names(const JoinInputs& scans, const io::Codecs& codecs) {
  std::vector<io::Path> names;
  std::set<std::string> taken;
  for (const JoinInput& scan : scans) {
    const io::Path given = scan.held != nullptr ? io::Path(scan.held->name) : scan.file.path;
    std::string extension = given.extension().string();
    try {
      if (io::extension_of(given) != ".stl") io::check_output_format({}, given, codecs);
    } catch (const std::invalid_argument&) {
      extension = ".ply";
    }
    const std::string stem =
        given.stem().string() + (scan.file.index ? '_' + std::to_string(*scan.file.index) : "");
    std::string name = stem + extension;
    for (int number = 2; !taken.insert(io::lower_case(name)).second; ++number)
      name = std::string(stem).append("_").append(std::to_string(number)).append(extension);
    names.emplace_back(name);
  }
  return names;
}

/// The files that a join reads, and those that it has been allowed to write.
class Destinations {
 public:
  Destinations(const JoinArguments& arguments, const JoinInputs& scans) {
    for (const JoinInput& scan : scans) {
      if (const auto path = scan.held != nullptr ? scan.held->path : scan.file.path) inputs_.push_back(*path);
    }
    if (arguments.poses) inputs_.push_back(*arguments.poses);
    for (const auto& path : {arguments.graph, arguments.plot}) {
      if (!path) continue;
      check(*path);
      outputs_.push_back(*path);
    }
  }

  void check(const io::Path& path) const {
    io::check_destination(path, outputs_);
    // A new file is no input, which spares a large join a million comparisons.
    if (fs::exists(path)) io::check_destination(path, inputs_);
  }

 private:
  std::vector<io::Path> inputs_, outputs_;
};

/// Writes the scans of one group, in the frame and the coordinate system of its first.
class GroupWriter {
 public:
  GroupWriter(const JoinArguments& arguments, const JoinInputs& scans, const JoinResult& result,
              const io::Codecs& codecs)
      : scans_(scans), result_(result), codecs_(codecs), destinations_(arguments, scans) {}

  io::Warnings write_each(const std::vector<std::size_t>& members, const io::Path& folder) {
    const std::vector<io::Path> names = moved_names(scans_, codecs_);
    fs::create_directories(folder);
    io::Warnings warnings;
    for (const std::size_t scan : members) {
      destinations_.check(folder / names[scan]);
      for (const std::string& warning : io::write_points(moved(scan, members), folder / names[scan], codecs_))
        warnings.push_back(warning);
    }
    return warnings;
  }

  io::Warnings write_merged(const std::vector<std::size_t>& members, const io::Path& path) {
    destinations_.check(path);
    const auto numbered = [&](std::size_t at) {
      io::PointTable table = moved(members[at], members);
      const int field = io::add_new_field("scan", io::kUnsigned, table);
      for (std::size_t point = 0; point < table.size; ++point)
        table.store(point, field, static_cast<double>(members[at]));
      return table;
    };
    return io::write_merged(members.size(), numbered, path, codecs_);
  }

 private:
  /// The first member must be asked for first.
  io::PointTable moved(std::size_t scan, const std::vector<std::size_t>& members) {
    io::PointTable table =
        io::moved(scans_[scan].table(codecs_, io::Need::Everything), result_.scans[scan].transform);
    if (scan == members.front()) system_ = table.coordinate_system;
    table.coordinate_system = system_;
    return table;
  }

  const JoinInputs& scans_;
  const JoinResult& result_;
  const io::Codecs& codecs_;
  Destinations destinations_;
  std::vector<io::LasRecord> system_;
};

/// Groups share no frame, so each but the largest goes under a name of its own.
io::Warnings write_groups(const JoinArguments& arguments, const io::Path& output, const JoinInputs& scans,
                          const JoinResult& result, const io::Codecs& codecs) {
  const std::vector<std::vector<std::size_t>> groups = members_of_groups(result);
  const auto largest = std::max_element(groups.begin(), groups.end(),
                                        [](const auto& a, const auto& b) { return a.size() < b.size(); });
  GroupWriter writer(arguments, scans, result, codecs);
  io::Warnings warnings;
  for (auto group = groups.begin(); group != groups.end(); ++group) {
    if (group->empty()) continue;
    if (group != largest && group->size() == 1) {
      warnings.push_back(output.string() + ": it lacks " + scans[group->front()].label() +
                         ", which was not placed");
      continue;
    }
    const std::string name = "group_" + std::to_string(group - groups.begin());
    const io::Path own = is_folder(output)
                             ? output / name
                             : io::Path(output).replace_extension(name + output.extension().string());
    if (group != largest)
      warnings.push_back(own.string() + ": it holds a group that is in a frame of its own");
    const io::Path& path = group == largest ? output : own;
    for (const std::string& warning :
         is_folder(output) ? writer.write_each(*group, path) : writer.write_merged(*group, path))
      warnings.push_back(warning);
  }
  return warnings;
}

}  // namespace

void check_destinations(const JoinArguments& arguments, const JoinInputs& scans, const io::Codecs& codecs) {
  const Destinations destinations(arguments, scans);
  if (arguments.plot && !is_page(*arguments.plot))
    io::reject(arguments.plot->string(), ": the plot's name must end in .html");
  if (arguments.plot) check_page_support();
  if (!arguments.output) return;
  const io::Path& output = *arguments.output;
  if (fs::is_directory(output)) {
    for (const io::Path& name : moved_names(scans, codecs)) destinations.check(output / name);
    return;
  }
  if (is_folder(output) && fs::exists(output))
    io::reject(output.string(), ": this is a file, and not a folder");
  destinations.check(output.has_filename() ? output : output.parent_path());
  if (is_folder(output)) return;
  if (io::extension_of(output) == ".stl" || io::extension_of(output) == ".obj")
    io::reject(output.string(), ": this format has no place for a scan's number; write PLY instead");
  io::check_output_format({}, output, codecs);
}

io::Warnings write_outputs(const JoinArguments& arguments, const JoinInputs& scans, const JoinResult& result,
                           const io::Codecs& codecs) {
  if (arguments.graph)
    io::write_whole(*arguments.graph, [&](std::ostream& out) { io::write_g2o(result, out); });
  if (arguments.plot)
    io::write_whole(*arguments.plot, [&](std::ostream& out) { out << html_page(scans, result, codecs); });
  return arguments.output ? write_groups(arguments, *arguments.output, scans, result, codecs)
                          : io::Warnings();
}

}  // namespace pcl::concave::program
