#include "io/las_writer.h"

#include <algorithm>
#include <cmath>

#include "io/formats.h"
#include "io/las_fields.h"
#include "io/text_scanner.h"
#include "io/vector_fields.h"

namespace pcl::concave::io {
namespace {

constexpr std::size_t kOldReturns = 5, kReturns = 15;

Eigen::Vector3d position_of(const PointTable& table, std::size_t point) {
  return {table.load(point, table.axes[0]), table.load(point, table.axes[1]),
          table.axes[2] < 0 ? 0 : table.load(point, table.axes[2])};
}

double power_of_ten(double exponent) {
  return exponent < 0 ? 1 / std::pow(10, -exponent) : std::pow(10, exponent);
}

/// The source's finest step, since a turn mixes the axes. It is zero for other formats, which state none.
double wanted_step(const std::string& header, const Transform& motion) {
  double finest = HUGE_VAL;
  for (std::size_t axis = 0; axis < 3; ++axis)
    finest = std::min(finest, std::abs(las::kScales.load(header, axis)));
  // A cloud that has shrunk needs finer steps for the same detail.
  const double shrinking = 1 / as_pose(motion).linear().inverse().colwise().norm().maxCoeff();
  return shrinking > 1 - 1e-6 ? finest : finest * power_of_ten(std::floor(std::log10(shrinking) + 1e-6));
}

/// Sets the scales, the offsets and the bounds in the header.
void choose_las_grid(const Eigen::AlignedBox3d& box, double wanted, std::string& header, Warnings& warnings) {
  // Finer steps than these, as a share of the coordinates, would be lost in a double.
  constexpr double kFinestShare = 1e-14;
  // An offset is a whole multiple of this many steps, and so near the middle that all steps have room.
  constexpr double kRoundSteps = 1e5, kMostSteps = 4e9;
  for (int axis = 0; axis < 3; ++axis) {
    const double extent = wanted > 0 ? box.sizes()(axis) : box.sizes().maxCoeff();
    const double least = std::max({extent / kMostSteps, kFinestShare * std::abs(box.center()(axis)), 1e-30});
    const double step = wanted >= least ? wanted : power_of_ten(std::ceil(std::log10(least)));
    const double offset = std::round(box.center()(axis) / (kRoundSteps * step)) * (kRoundSteps * step) + 0.0;
    if (!std::isfinite(offset)) reject("the coordinates are too large for LAS");
    // Only a step that each axis had can be missed: degrees come with far finer ones than their heights.
    if (wanted > 0 && step > std::max(wanted, std::abs(las::kScales.load(header, axis))))
      warnings.push_back(std::string(kAxisNames[axis]) + " is rounded to " + number_text(step) +
                         ", as LAS cannot span its range in finer steps");
    las::kScales.store(step, header, axis);
    las::kOffsets.store(offset, header, axis);
    const auto on_grid = [&](double value) { return std::round((value - offset) / step) * step + offset; };
    las::kBounds.store(on_grid(box.max()(axis)), header, 2 * axis);
    las::kBounds.store(on_grid(box.min()(axis)), header, 2 * axis + 1);
  }
}

/// `returns` counts the points of each return number, from zero.
void store_las_counts(std::size_t points, const std::vector<std::size_t>& returns, std::string& header) {
  const bool wide = header.size() >= las::header_size(4);
  const bool old = !wide || las::kPointFormat.count(header) < las::kFirstNewPointFormat;
  las::kOldPointCount.store(old ? points : 0, header);
  for (std::size_t at = 0; at < kOldReturns; ++at)
    las::kOldReturnCounts.store(old ? returns[at + 1] : 0, header, at);
  if (!wide) return;
  las::kPointCount.store(points, header);
  for (std::size_t at = 0; at < kReturns; ++at) las::kReturnCounts.store(returns[at + 1], header, at);
}

std::string las_bytes(const LasRecord& record, bool extended) {
  std::string bytes(las::record_header_size(extended), '\0');
  bytes.replace(las::kUserOffset, record.user.size(), record.user);
  bytes.replace(bytes.size() - las::kTextSize, record.description.size(), record.description);
  las::kRecordId.store(record.id, bytes);
  las::record_length(extended).store(record.data.size(), bytes);
  return bytes + record.data;
}

/// Gives the header the version and the flag that the coordinate system needs.
void declare_system(const PointTable& table, std::string& header, Warnings& warnings) {
  const bool is_new = las::kPointFormat.count(header) >= las::kFirstNewPointFormat;
  const bool wkt = has_wkt(table) || (is_new && table.coordinate_system.empty());
  if (is_new && !wkt)
    warnings.emplace_back(
        "the target's coordinate system is GeoTIFF keys, which strict readers ignore beside this point "
        "format");
  const auto is_extended = [](const LasRecord& record) { return record.data.size() > UINT16_MAX; };
  if (wkt || std::any_of(table.coordinate_system.begin(), table.coordinate_system.end(), is_extended))
    las::kMinorVersion.store(4, header);
  header.resize(las::header_size(las::kMinorVersion.count(header)));
  las::kEncoding.store((las::kEncoding.count(header) & ~las::kWktBit) | (wkt ? las::kWktBit : 0), header);
}

/// The bytes to go before and after the points, whose places are set in the header.
std::pair<std::string, std::string> lay_out_records(const PointTable& table, std::size_t point_bytes,
                                                    std::string& header) {
  std::string parts[2];
  std::size_t counts[2] = {};
  std::optional<std::size_t> waves;
  for (const auto* records : {&table.coordinate_system, &table.las_records}) {
    for (const LasRecord& record : *records) {
      const bool extended =
          record.data.size() > UINT16_MAX || (record.extended && records == &table.las_records);
      if (extended && (record.id == las::kWavesId || header.size() < las::header_size(4)))
        waves = parts[1].size();
      parts[extended ? 1 : 0] += las_bytes(record, extended);
      ++counts[extended ? 1 : 0];
    }
  }
  if (las::kMinorVersion.count(header) == 0)
    parts[0] += "\xDD\xCC";  // That version marks the start of the points.
  const std::size_t end = header.size() + parts[0].size() + point_bytes;
  las::kHeaderSize.store(header.size(), header);
  las::kPointsStart.store(end - point_bytes, header);
  las::kRecordCount.store(counts[0], header);
  if (header.size() >= las::header_size(3)) las::kWavesStart.store(waves ? end + *waves : 0, header);
  if (header.size() >= las::header_size(4)) {
    las::kExtendedStart.store(counts[1] > 0 ? end : 0, header);
    las::kExtendedCount.store(counts[1], header);
  }
  return {std::move(parts[0]), std::move(parts[1])};
}

}  // namespace

void LasWriter::count(const PointTable& piece) {
  const int number = piece.find("return_number");
  returns_.resize(kReturns + 1);
  for (std::size_t point = 0; point < piece.size; ++point) {
    const Eigen::Vector3d place = position_of(piece, point);
    ++(place.allFinite() ? finite_ : others_);
    if (!place.allFinite()) continue;
    box_.extend(place);
    // A number that LAS cannot hold is written as the first return.
    const double given = number < 0 ? 1 : piece.load(point, number);
    ++returns_[given >= 0 && given <= kReturns && given == std::floor(given) ? static_cast<std::size_t>(given)
                                                                             : 1];
  }
}

void LasWriter::begin(const PointTable& model, std::ostream& out, Warnings& warnings) {
  if (finite_ == 0) reject("LAS holds only finite points, and there are none");
  if (others_ > 0) warnings.push_back("LAS holds only finite points, so it lacks " + std::to_string(others_));
  header_ = model.native.bytes;
  std::string software = "pcl_concave";
  software.resize(las::kTextSize);
  header_.replace(las::kSoftwareOffset, software.size(), software);
  declare_system(model, header_, warnings);
  choose_las_grid(box_, wanted_step(header_, model.native.motion), header_, warnings);
  store_las_counts(finite_, returns_, header_);
  std::string before;
  std::tie(before, after_) = lay_out_records(model, finite_ * las::kPointSize.count(header_), header_);
  out << header_ << before;
  attributes_ = las::attributes_of(header_, model.las_records);
}

void LasWriter::write(const PointTable& piece, std::ostream& out) const {
  std::string record(las::kPointSize.count(header_), '\0');
  for (std::size_t point = 0; point < piece.size; ++point) {
    const Eigen::Vector3d place = position_of(piece, point);
    if (!place.allFinite()) continue;
    std::fill(record.begin(), record.end(), 0);
    for (int axis = 0; axis < 3; ++axis)
      las::Slot{0, las::kCoordinate}.store(
          (place(axis) - las::kOffsets.load(header_, axis)) / las::kScales.load(header_, axis), record, axis);
    for (std::size_t at = 0; at < attributes_.size(); ++at)
      attributes_[at].pack(piece.at(point, piece.fields[3 + at]), record.data());
    out << record;
  }
}

void write_las(const PointTable& table, std::ostream& out, Warnings& warnings) {
  LasWriter writer;
  writer.count(table);
  writer.begin(table, out, warnings);
  writer.write(table, out);
  writer.end(out);
}

}  // namespace pcl::concave::io
