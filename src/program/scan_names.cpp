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

}  // namespace pcl::concave::program
