#include "program/scan_names.h"

namespace pcl::concave::program {

std::string label_of(const io::ScanFile& file) {
  return file.path.string() + (file.index ? " (scan " + std::to_string(*file.index) + ")" : "");
}

std::vector<std::size_t> positions_named(const io::Path& name, const std::vector<std::string>& paths) {
  std::vector<std::size_t> namesakes;
  for (std::size_t at = 0; at < paths.size(); ++at) {
    const io::Path path = paths[at];
    if (path.filename() != name.filename()) continue;
    std::error_code missing;
    if (path == name || std::filesystem::equivalent(path, name, missing)) return {at};
    namesakes.push_back(at);
  }
  return namesakes;
}

std::vector<std::optional<std::size_t>> positions_of(const std::vector<std::string>& listed,
                                                     const std::vector<std::string>& present) {
  std::vector<std::optional<std::size_t>> positions(listed.size());
  for (std::size_t at = 0; at < listed.size(); ++at) {
    // A new scan may have the name of an old one in another folder.
    const std::vector<std::size_t> found = positions_named(listed[at], present);
    if (found.size() == 1 && positions_named(present[found[0]], listed) == std::vector{at})
      positions[at] = found[0];
  }
  return positions;
}

}  // namespace pcl::concave::program
