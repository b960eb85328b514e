#include "program/transform_file.h"

#include <algorithm>

#include "io/poses.h"
#include "io/text_scanner.h"

namespace pcl::concave::program {
namespace {

/// From a text, or from a report of either program. That of a join also has `groups`.
io::Poses read_poses(const io::Path& path, std::size_t count, std::vector<std::size_t>& groups) {
  io::Poses poses;
  io::read_bytes(path, [&](std::string_view bytes) {
    std::string storage;
    const std::string_view text = io::decode_text(bytes, storage);
    const Json report = Json::parse(text, nullptr, false);
    if (!report.is_object()) {
      poses = io::parse_poses(text, io::extension_of(path));
    } else if (!report.contains("scans")) {
      poses.transforms = {transform_in(report)};
    } else {
      for (const Json& scan : report["scans"]) {
        poses.transforms.push_back(transform_in(scan));
        const Json group = scan.value("group", Json(0));
        groups.push_back(group.is_number_unsigned() ? group.get<std::size_t>() : 0);
      }
    }
    if (poses.names.empty() && poses.transforms.size() != count) {
      io::reject("expected ",
                 count > 1 ? "a pose for each of " + std::to_string(count) + " scans" : "one pose",
                 ", found ", poses.transforms.size());
    }
  });
  return poses;
}

/// MeshLab may have run on Windows, and on copies in another format.
std::string stem_of(std::string name) {
  std::replace(name.begin(), name.end(), '\\', '/');
  return io::Path(name).stem().string();
}

}  // namespace

Transform transform_in(const Json& entry) {
  const Json rows = entry.is_object() ? entry.value("transform", Json::array()) : Json::array();
  const std::vector<Transform> found = io::parse_poses(rows.dump(), "").transforms;
  if (found.size() != 1) io::reject("a transform in the report is no 4x4 matrix");
  return found.front();
}

void read_rough_poses(const io::Path& path, const std::vector<std::string>& scans, JoinOptions& options) {
  options.pose_groups.clear();
  const io::Poses poses = read_poses(path, scans.size(), options.pose_groups);
  options.poses = poses.transforms;
  if (poses.names.empty()) return;
  options.poses.clear();
  for (const std::string& scan : scans) {
    const auto is_its = [&](const std::string& name) { return stem_of(name) == stem_of(scan); };
    if (std::count_if(poses.names.begin(), poses.names.end(), is_its) != 1)
      io::reject(path.string(), ": it must name ", scan, " exactly once");
    options.poses.push_back(
        poses.transforms[std::find_if(poses.names.begin(), poses.names.end(), is_its) - poses.names.begin()]);
  }
}

Transform read_transform(const io::Path& path) {
  std::vector<std::size_t> groups;
  const std::vector<Transform> transforms = read_poses(path, 1, groups).transforms;
  if (transforms.size() != 1) io::reject(path.string(), ": expected one pose, found ", transforms.size());
  return transforms.front();
}

}  // namespace pcl::concave::program
