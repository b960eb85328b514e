#include "io/scan_files.h"

#include <algorithm>
#include <cstring>

#include "io/formats.h"

namespace pcl::concave::io {
namespace {

bool is_scan_name(const Path& path) {
  constexpr std::string_view kExtensions[] = {".asc", ".bin", ".csv", ".e57",  ".las",   ".laz", ".obj",
                                              ".off", ".pcd", ".ply", ".pts",  ".ptx",   ".stl", ".tsv",
                                              ".txt", ".xy",  ".xyz", ".xyzn", ".xyzrgb"};
  return path.filename().string()[0] != '.' && std::find(std::begin(kExtensions), std::end(kExtensions),
                                                         extension_of(path)) != std::end(kExtensions);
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

std::vector<ScanFile> scans_in(const Path& path, const Codecs& codecs, const std::string& columns) {
  std::error_code error;
  if (!std::filesystem::is_directory(path, error)) return scans_in_file(path, codecs, columns);
  std::vector<Path> files;
  for (const auto& entry : std::filesystem::directory_iterator(path, error)) {
    if (is_scan_name(entry.path()) && !entry.is_directory()) files.push_back(entry.path());
  }
  if (files.empty())
    reject(path.string(), ": ", error ? error.message() : "the folder holds no files of points");
  std::sort(files.begin(), files.end(),
            [](const Path& a, const Path& b) { return strverscmp(a.c_str(), b.c_str()) < 0; });
  std::vector<ScanFile> scans;
  for (const Path& file : files) {
    for (const ScanFile& scan : scans_in_file(file, codecs, columns)) scans.push_back(scan);
  }
  return scans;
}

}  // namespace pcl::concave::io
