#include "program/transform_file.h"

#include <algorithm>
#include <numeric>

#include "io/poses.h"
#include "io/text_scanner.h"
#include "program/saved_join.h"
#include "program/scan_names.h"

namespace pcl::concave::program {
namespace {

/// Hands a file's text to `read`, with its JSON if it is a report of either program, and otherwise null.
void read_text_or_report(const io::Path& path,
                         const std::function<void(std::string_view, const Json*)>& read) {
  io::read_text(path, [&](std::string_view text) {
    const Json report = Json::parse(text, nullptr, false);
    try {
      read(text, report.is_object() ? &report : nullptr);
    } catch (const Json::exception& error) {
      reject_report(error);
    }
  });
}

/// A pair's report is its own one entry.
Json entries_of(const Json& report) {
  return report.contains("scans") ? report["scans"] : Json::array({report});
}

void require_poses(std::size_t found, std::size_t count) {
  if (found == count) return;
  io::reject("expected ", count > 1 ? "a pose for each of " + std::to_string(count) + " scans" : "one pose",
             ", found ", found);
}

/// MeshLab may have run on Windows, and on copies in another format.
std::string stem_of(std::string name) {
  std::replace(name.begin(), name.end(), '\\', '/');
  return io::Path(name).stem().string();
}

}  // namespace

void take_rough_poses(const Json& report, const std::vector<std::string>& scans, JoinOptions& options) {
  std::vector<Transform> poses;
  std::vector<std::size_t> groups;
  const Json entries = entries_of(report);
  for (const Json& entry : entries) {
    poses.push_back(transform_in(entry));
    const Json group = entry.value("group", Json(0));
    groups.push_back(group.is_number_unsigned() ? group.get<std::size_t>() : 0);
  }
  options.poses.assign(scans.size(), kIdentity);
  // One that is not listed shares its frame with no other.
  options.pose_groups.resize(scans.size());
  std::iota(options.pose_groups.rbegin(), options.pose_groups.rend(), SIZE_MAX - scans.size());
  const std::vector<std::optional<std::size_t>> positions = positions_of(labels_in(entries), scans);
  bool any = false;
  for (std::size_t at = 0; at < positions.size(); ++at) {
    if (!positions[at]) continue;
    options.poses[*positions[at]] = poses[at], options.pose_groups[*positions[at]] = groups[at];
    any = true;
  }
  if (any) return;
  if (poses.size() != scans.size())
    io::reject("the report names none of the ", scans.size(), " scans, and has poses for ", poses.size());
  options.poses = poses, options.pose_groups = groups;
}

void read_rough_poses(const io::Path& path, const std::vector<std::string>& scans, JoinOptions& options) {
  read_text_or_report(path, [&](std::string_view text, const Json* report) {
    if (report != nullptr) return take_rough_poses(*report, scans, options);
    const io::Poses poses = io::parse_poses(text, io::extension_of(path));
    options.pose_groups.clear();
    options.poses = poses.transforms;
    if (poses.names.empty()) return require_poses(poses.transforms.size(), scans.size());
    options.poses.clear();
    for (const std::string& scan : scans) {
      const auto is_its = [&](const std::string& name) { return stem_of(name) == stem_of(scan); };
      if (std::count_if(poses.names.begin(), poses.names.end(), is_its) != 1)
        io::reject("it must name ", scan, " exactly once");
      options.poses.push_back(poses.transforms[std::find_if(poses.names.begin(), poses.names.end(), is_its) -
                                               poses.names.begin()]);
    }
  });
}

Transform read_transform(const io::Path& path) {
  std::vector<Transform> transforms;
  read_text_or_report(path, [&](std::string_view text, const Json* report) {
    if (report == nullptr) transforms = io::parse_poses(text, io::extension_of(path)).transforms;
    for (const Json& entry : report != nullptr ? entries_of(*report) : Json::array())
      transforms.push_back(transform_in(entry));
    require_poses(transforms.size(), 1);
  });
  return transforms.front();
}

}  // namespace pcl::concave::program
