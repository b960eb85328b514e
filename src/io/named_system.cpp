#include "io/named_system.h"

#include <algorithm>

#include "io/coordinate_system.h"
#include "io/scan_files.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

/// On one line, or empty if the text is no WKT.
std::string wkt_in(std::string_view text) {
  text = trim(text.substr(0, text.find_last_not_of(std::string_view("\0\r\n \t", 5)) + 1));
  const std::size_t bracket = text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ_ \r\n");
  if (bracket == 0 || bracket == std::string_view::npos || text[bracket] != '[') return "";
  if (text.back() != ']' ||
      std::count(text.begin(), text.end(), '[') != std::count(text.begin(), text.end(), ']'))
    reject("the WKT is cut off");
  std::string wkt;
  for (LineReader lines(text); const auto line = lines.next();) wkt += trim(*line);
  return wkt;
}

std::vector<LasRecord> system_in_file(const Path& path, const Codecs& codecs) {
  std::string wkt;
  read_text(path, [&](std::string_view text) { wkt = wkt_in(text); });
  if (!wkt.empty() || !is_scan_file(path)) return records_of_wkt(wkt);
  Warnings ignored;
  return scans_in(path, codecs, "", ignored).at(0).read(codecs, Need::Coordinates).coordinate_system;
}

}  // namespace

std::vector<LasRecord> system_named(const std::string& name, const Codecs& codecs) {
  const bool is_code = lower_case(name).rfind("epsg:", 0) == 0 || parse_count(name);
  if (is_code && !codecs.look_up_system)
    reject(name, ": give a file with its WKT, or use the command that this installs: ", kCodecRoute);
  std::vector<LasRecord> records =
      is_code ? records_of_wkt(codecs.look_up_system(name)) : system_in_file(name, codecs);
  if (records.empty())
    reject(name, ": this file names no coordinate system; expected WKT, as in a .prj file");
  if (CoordinateSystem(records).is_geographic)
    reject(name, ": this system is in degrees, but scans need a projected one");
  return records;
}

}  // namespace pcl::concave::io
