#include "join/scan_store.h"

#include <algorithm>
#include <stdexcept>

#include "cloud/preparation.h"
#include "neighbours/voxels.h"
#include "problem/validate.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// By voxels, since a random choice would leave a terrestrial scan little but the ground under its tripod.
std::vector<int> points_to_keep(const Points& points) {
  constexpr std::size_t kMostKept = 2 * kMostDensePoints;
  if (points.size() <= kMostKept) return spaced_indices(points.size(), points.size());
  return spaced_sample(thinned_indices(points, kMostDensePoints), kMostKept);
}

Cloud in_frame(const Scan& scan, const Frame& frame) {
  const auto moved = [&](const Point& point) {
    Point place = (point - frame.centre) / frame.unit;
    if (scan.shape.level) place.z() = 0;
    // Floats are ample about a scan's own centroid, and halve what a job must carry.
    return Point(place.cast<float>().cast<double>());
  };
  Cloud cloud;
  for (const int index : points_to_keep(scan.points)) {
    cloud.origin.push_back(cloud.size());
    cloud.points.push_back(moved(scan.points[index]));
    if (!scan.normals.empty()) cloud.normals.push_back(scan.normals[index]);
    if (!scan.brightness.empty()) cloud.brightness.push_back(scan.brightness[index]);
  }
  if (scan.viewpoint) cloud.viewpoint = moved(*scan.viewpoint);
  return cloud;
}

}  // namespace

ScanStore::ScanStore(std::size_t count, Reader read, std::size_t capacity, Model model)
    : read_(std::move(read)), capacity_(capacity), has_scales_(model == Model::Similarity) {
  for (std::size_t position = 0; position < count; ++position) entries_.push_back({position});
}

void ScanStore::renumber(const std::vector<std::size_t>& order) {
  std::vector<Entry> entries;
  entries.reserve(size());
  for (const std::size_t index : order) entries.push_back(entries_[index]);
  entries_ = std::move(entries);
}

SharedScan ScanStore::get(std::size_t index) {
  const Cache::Key key = {static_cast<double>(position(index))};
  if (SharedScan scan = kept_.find<Scan>(key)) return scan;
  const std::lock_guard<std::mutex> reading(reading_);
  // Another thread may have read it meanwhile.
  if (SharedScan scan = kept_.find<Scan>(key)) return scan;
  return kept_.keep(key, load(index), capacity_);
}

SharedScan ScanStore::load(std::size_t index) {
  const PreparedCloud prepared = read_(position(index));
  const SharedScan scan = read_scan(prepared, Content::Surface);
  if (scan->size() == 0) throw std::invalid_argument("the scan has no finite points");
  if (scan->shape.collinear) throw std::invalid_argument("the scan is one point or one straight line");
  const double radius = scan->given_radius();
  validate_size(radius, "scan");
  if (!has_unit()) common_unit_ = nearest_power_of_two(radius);
  // Other threads use the frame of a scan that is only being read again.
  if (unit(index) == 0)
    entries_[index] = {position(index), scan->spread.centroid, has_scales_ ? radius : common_unit_,
                       scan->shape.level};
  return std::make_shared<const Scan>(
      in_frame(*scan, {centre(index), Eigen::Matrix3d::Identity(), unit(index)}));
}

Pose ScanStore::user_from(std::size_t index) const {
  const Point units(unit(index), unit(index), entries_[index].is_level ? 1 : unit(index));
  return make_pose(units.asDiagonal(), Point::Zero(), centre(index));
}

Transform ScanStore::to_user(const Pose& target_from_source, std::size_t source, std::size_t target) const {
  return as_transform(user_from(target) * target_from_source * inverted(user_from(source)));
}

Pose ScanStore::from_user(const Pose& target_from_source, std::size_t source, std::size_t target) const {
  return inverted(user_from(target)) * target_from_source * user_from(source);
}

}  // namespace pcl::concave
