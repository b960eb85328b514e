#include "io/scan_files.h"

#include <algorithm>
#include <set>

#include "io/formats.h"
#include "io/side_files.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

bool is_scan_name(const Path& path) {
  constexpr std::string_view kExtensions[] = {
      ".asc", ".bin", ".csv", ".e57", ".glb", ".las", ".laz", ".npy", ".obj", ".off", ".pcd",  ".ply",
      ".pts", ".ptx", ".stl", ".tsv", ".txt", ".vtk", ".vtp", ".vtu", ".xy",  ".xyz", ".xyzn", ".xyzrgb"};
  std::error_code error;
  return path.filename().string()[0] != '.' && !std::filesystem::is_directory(path, error) &&
         std::count(std::begin(kExtensions), std::end(kExtensions), extension_of(path)) > 0;
}

/// Sorts as people do: in any case, and with numbers by their values.
std::string sorting_key(const Path& path) {
  constexpr std::size_t kDigits = 24;
  const std::string name = lower_case(path.filename().string());
  std::string key;
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t digits = std::min(name.size(), name.find_first_not_of("0123456789", at)) - at;
    if (digits > 0) key.append(kDigits - std::min(kDigits, digits), '0');
    key.append(name, at, std::max<std::size_t>(1, digits));
    at += std::max<std::size_t>(1, digits);
  }
  return key;
}

std::vector<ScanFile> scans_in_file(const Path& path, const Codecs& codecs, const std::string& columns) {
  std::vector<ScanFile> scans;
  try {
    read_bytes(path, [&](std::string_view bytes) {
      if (is_e57(bytes) && codecs.count_scans) {
        for (std::size_t index = 0, count = codecs.count_scans(path); index < count; ++index)
          scans.push_back({path, index});
      } else if (extension_of(path) == ".ptx") {
        std::string storage;
        const std::string_view text = decode_text(bytes, storage);
        std::vector<std::size_t> starts = ptx_scan_starts(text);
        starts.push_back(text.size());
        for (std::size_t index = 0; index + 1 < starts.size(); ++index)
          scans.push_back({path, index, starts[index], starts[index + 1] - starts[index]});
      }
    });
  } catch (const std::invalid_argument&) {
    scans.clear();
  }
  if (scans.size() > 1) return scans;
  return {{path, std::nullopt, 0, 0, columns}};
}

}  // namespace

PointTable ScanFile::read(const Codecs& codecs, Need need) const {
  if (!index) return read_points(path, codecs, columns, need);
  PointTable table;
  read_bytes(path, [&](std::string_view bytes) {
    std::string storage;
    table = length > 0 ? parse_ptx(decode_text(bytes, storage).substr(offset, length))
                       : codecs.read_scans(path, index);
    if (table.size == 0) reject("scan ", *index, " holds no points");
  });
  return table;
}

bool is_scan_file(const Path& path) {
  std::vector<ScanFile> alone = {{path}};
  return is_scan_name(path) && drop_side_files(alone, {}).empty();
}

std::vector<ScanFile> scans_in(const Path& path, const Codecs& codecs, const std::string& columns,
                               Warnings& warnings) {
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) return scans_in_file(path, codecs, columns);
  std::set<std::pair<std::string, Path>> files;
  for (const auto& entry : std::filesystem::directory_iterator(path, error)) {
    if (is_scan_name(entry.path())) files.emplace(sorting_key(entry.path()), entry.path());
  }
  std::vector<ScanFile> scans;
  for (const auto& [key, file] : files) {
    for (const ScanFile& scan : scans_in_file(file, codecs, columns)) scans.push_back(scan);
  }
  for (const std::string& warning : drop_side_files(scans, codecs)) warnings.push_back(warning);
  if (scans.empty())
    reject(path.string(), ": ", error ? error.message() : "the folder holds no files of points");
  return scans;
}

}  // namespace pcl::concave::io
