#include "io/poses.h"

#include <Eigen/Geometry>

#include <algorithm>

#include "io/column_layout.h"

namespace pcl::concave::io {
namespace {

using Row = std::vector<double>;
constexpr std::size_t kTumColumns = 8;

/// False, with the first cell that is no number, if no separator makes numbers of the whole line.
bool add_numbers(std::string_view line, Row& row, std::string& fault) {
  Words cells;
  for (const char separator : {';', '|', '\t', ',', ' '}) {
    split_cells(line, separator, cells);
    const auto other = std::find_if_not(cells.begin(), cells.end(), parse_cell);
    if (other == cells.end()) {
      for (const std::string_view cell : cells) row.push_back(*parse_cell(cell));
      return true;
    }
    if (fault.empty() || other->size() < fault.size()) fault = *other;
  }
  // As in MATLAB, where semicolons end the rows.
  const std::size_t end = line.find(';');
  return end != std::string_view::npos && add_numbers(line.substr(0, end), row, fault) &&
         add_numbers(line.substr(end + 1), row, fault);
}

bool is_tum_row(const Row& row) {
  return row.size() == kTumColumns && std::abs(Eigen::Vector4d(&row[4]).norm() - 1) < 0.01;
}

Transform from_tum(const Row& row) {
  const Eigen::Matrix3d turn =
      Eigen::Quaterniond(row[7], row[4], row[5], row[6]).normalized().toRotationMatrix();
  Transform transform = kIdentity;
  for (int axis = 0; axis < 3; ++axis) {
    for (int column = 0; column < 3; ++column) transform[4 * axis + column] = turn(axis, column);
    transform[4 * axis + 3] = row[1 + axis];
  }
  return transform;
}

/// Open3D puts three counts before each matrix.
bool is_open3d_log(const std::vector<Row>& rows) {
  for (std::size_t at = 0; at < rows.size(); ++at) {
    if (rows[at].size() != (at % 5 == 0 ? 3U : 4U)) return false;
  }
  return rows.size() % 5 == 0;
}

std::vector<Transform> as_matrices(const Row& numbers) {
  bool has_last_rows = numbers.size() % 16 == 0;
  for (std::size_t end = 16; has_last_rows && numbers.size() % 12 == 0 && end <= numbers.size(); end += 16)
    has_last_rows = (Eigen::Vector4d(&numbers[end - 4]) - Eigen::Vector4d::UnitW()).norm() < 1e-3;
  const std::size_t each = has_last_rows ? 16 : 12;
  if (numbers.empty() || numbers.size() % each != 0)
    reject("expected the 16 numbers of a 4x4 matrix, found ", numbers.size());
  std::vector<Transform> transforms(numbers.size() / each, kIdentity);
  for (std::size_t at = 0; at < numbers.size(); ++at) transforms[at / each][at % each] = numbers[at];
  return transforms;
}

}  // namespace

Poses parse_poses(std::string_view text, std::string_view extension) {
  Poses poses;
  std::vector<Row> rows;
  LineReader lines(text);
  while (const std::optional<std::string_view> given = lines.next()) {
    if (is_comment(*given) && !starts_with_error(*given)) continue;
    std::string line(*given), fault;
    std::replace_if(
        line.begin(), line.end(), [](char letter) { return letter == '[' || letter == ']'; }, ' ');
    Row row;
    if (add_numbers(line, row, fault)) {
      // MeshLab puts a count before its scans, and a zero after them.
      if (row.size() > (extension == ".aln" ? 1U : 0U)) rows.push_back(std::move(row));
    } else if (extension == ".aln" && rows.size() == 4 * poses.names.size()) {
      poses.names.emplace_back(trim(*given));
    } else if (!rows.empty() || starts_with_error(line) || has_numbers(line)) {
      reject("line ", lines.line(), ": ", excerpt(fault), " is not a number");
    }
  }
  if (!rows.empty() && std::all_of(rows.begin(), rows.end(), is_tum_row)) {
    std::transform(rows.begin(), rows.end(), std::back_inserter(poses.transforms), from_tum);
    return poses;
  }
  const bool is_log = is_open3d_log(rows);
  Row numbers;
  for (std::size_t at = 0; at < rows.size(); ++at) {
    if (!is_log || at % 5 > 0) numbers.insert(numbers.end(), rows[at].begin(), rows[at].end());
  }
  poses.transforms = as_matrices(numbers);
  if (!poses.names.empty() && poses.names.size() != poses.transforms.size())
    reject("it names ", poses.names.size(), " scans, and has ", poses.transforms.size(), " matrices");
  return poses;
}

bool is_tum_track(const PointTable& table) {
  Row row(kTumColumns);
  for (std::size_t point = 0; point < table.size && table.fields.size() == kTumColumns; ++point) {
    const double before = row[0];
    for (std::size_t field = 0; field < kTumColumns; ++field)
      row[field] = table.load(point, static_cast<int>(field));
    if (!is_tum_row(row) || (point > 0 && row[0] < before)) return false;
  }
  // A cloud with a normal and a curvature near zero has such columns too, but its first does not rise.
  return table.fields.size() == kTumColumns && table.size >= 3;
}

}  // namespace pcl::concave::io
