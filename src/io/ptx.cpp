#include "io/formats.h"
#include "io/move_table.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

struct PtxScan {
  std::size_t beams = 0;
  Eigen::Affine3d pose = Eigen::Affine3d::Identity();
};

/// `words` holds its first line. The columns and rows are followed by the scanner's position and axes, and by
/// the same as a matrix for row vectors. Only the matrix applies to the points.
PtxScan read_ptx_header(LineReader& lines, Words& words) {
  const auto next_line = [&] {
    if (!lines.next_uncommented(words)) reject("the file is cut off within a scan's header");
  };
  const auto side = [&] {
    const std::optional<std::size_t> count = parse_count(words[0]);
    if (words.size() != 1 || !count)
      reject("line ", lines.line(), ": expected a scan's number of columns or rows",
             lines.line() > 2 ? ": has the scan before more points than it declares?" : "");
    check_point_limit(*count);
    return *count;
  };
  PtxScan scan{side()};
  next_line();
  scan.beams *= side();
  std::vector<double> numbers;
  for (int row = -4; row < 4; ++row) {
    next_line();
    lines.to_numbers(words, 0, row < 0 ? 3 : 4, numbers);
    if (row >= 0) scan.pose.matrix().col(row).head<3>() = Eigen::Vector3d(numbers.data());
  }
  if (!scan.pose.matrix().allFinite() || scan.pose.linear().determinant() == 0)
    reject("line ", lines.line(), ": the scan's matrix is no pose");
  return scan;
}

}  // namespace

std::vector<std::size_t> ptx_scan_starts(std::string_view text) {
  std::vector<std::size_t> starts;
  LineReader lines(text);
  Words words;
  for (std::size_t start = 0; lines.next_uncommented(words); start = text.size() - lines.rest().size()) {
    starts.push_back(start);
    for (std::size_t left = read_ptx_header(lines, words).beams; left > 0 && lines.next_uncommented(words);)
      --left;
  }
  return starts;
}

PointTable parse_ptx(std::string_view text) {
  PointTable table = table_with_axes(Format::Other, kDouble);
  table.add_field("intensity", kFloat);
  LineReader lines(text);
  std::vector<double> numbers;
  bool first = true;
  for (Words words; lines.next_uncommented(words); first = false) {
    const PtxScan scan = read_ptx_header(lines, words);
    for (std::size_t beam = 0, width = 0; beam < scan.beams; ++beam) {
      if (!lines.next_uncommented(words))
        reject("the file is cut off: a scan promises ", scan.beams, " points, and holds ", beam);
      lines.to_numbers(words, 0, 3, numbers);
      Eigen::Map<Eigen::Vector3d> point(numbers.data());
      if (point == Eigen::Vector3d::Zero()) continue;  // The beam did not come back.
      if (width == 0 && (numbers.size() <= 4 || numbers.size() == 7)) width = numbers.size();
      if (numbers.size() != width) {
        reject("line ", lines.line(), ": ", numbers.size(),
               " numbers, where all of a scan's points have 3, 4 or 7",
               lines.rest().empty() ? ": is the file cut off?" : "");
      }
      point = scan.pose * Eigen::Vector3d(point);
      if (numbers.size() == 7 && table.fields.size() == 4) table.append_fields(kColourNames, kByte);
      table.add_point(numbers);
    }
    // Scans from several places have no one viewpoint.
    table.has_viewpoint =
        first || (table.has_viewpoint && scan.pose.translation() == Eigen::Vector3d(table.viewpoint.data()));
    if (first) move_viewpoint(table.viewpoint, scan.pose);
  }
  return table;
}

}  // namespace pcl::concave::io
