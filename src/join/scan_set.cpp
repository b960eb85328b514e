#include "join/scan_set.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <stdexcept>

namespace pcl::concave {

ScanSet::ScanSet(ScanStore& all, Model model, const Control& control, std::atomic<std::size_t>& done,
                 std::vector<std::unique_ptr<const Sketch>> known)
    : store(all),
      sketches(std::move(known)),
      indices(all.size()),
      faults(all.size()),
      originals(all.size()),
      motion{model} {
  // Scans are measured by their own radii then, which differ by far less than this.
  constexpr double kWidestScale = 100;
  if (model == Model::Similarity) motion.min_scale = 1 / kWidestScale, motion.max_scale = kWidestScale;
  sketches.resize(all.size());
  const auto take = [&](std::size_t scan) {
    if (takes_part(scan)) return;
    read(scan, control);
    ++done;
  };
  // The first usable scan sets the unit, so no thread may race it.
  std::size_t next = 0;
  while (next < size() && !store.has_unit()) take(next++);
  control.for_each(size() - next, [&](std::size_t at) { take(next + at); });
  if (!store.has_unit() && !control.interrupted())
    throw std::invalid_argument("no scan is of use: " + faults.front());
  set_aside_repeats();
  set_aside_scraps();
  choose_dimension();
  std::iota(indices.begin(), indices.end(), 0);
  circles_ = indices;
}

void ScanSet::forbid_link(std::size_t first, std::size_t second) {
  forbidden_.insert(std::minmax({at_position(first), at_position(second)}));
}

void ScanSet::forbid_links_among(const std::vector<std::size_t>& some) {
  for (const std::size_t scan : some) circles_[scan] = some.front();
}

SharedSketch ScanSet::open(std::size_t scan) const {
  return opened_.get(
      {static_cast<double>(store.position(scan))}, [&] { return OpenSketch(*sketches[scan]); }, kMostOpen);
}

bool ScanSet::has_map_coordinates(std::size_t scan) const {
  // In metres or feet, and in the scan's radii.
  constexpr double kMapCoordinates = 1e5, kMapRadii = 100;
  return store.centre(scan).norm() >
         std::max(kMapCoordinates, kMapRadii * sketches[scan]->radius() * store.unit(scan));
}

void ScanSet::read(std::size_t scan, const Control& control) {
  if (control.interrupted()) {
    faults[scan] = "the join was stopped before this scan was read";
    return;
  }
  try {
    sketches[scan] = std::make_unique<const Sketch>(store.get(scan));
  } catch (const std::bad_alloc&) {
    faults[scan] = "there is not enough memory to read the scan";
  } catch (const std::exception& error) {
    faults[scan] = error.what();
  }
}

void ScanSet::set_aside_repeats() {
  std::iota(originals.begin(), originals.end(), 0);
  // Different points would have to share their centroid and their covariance to the last bit.
  std::map<std::array<double, 12>, std::size_t> first_with;
  for (std::size_t scan = 0; scan < size(); ++scan) {
    if (!takes_part(scan)) continue;
    std::array<double, 12> moments{};
    Point::Map(moments.data()) = store.centre(scan);
    Eigen::Matrix3d::Map(moments.data() + 3) = sketches[scan]->spread.covariance;
    originals[scan] = first_with.try_emplace(moments, scan).first->second;
    if (originals[scan] == scan) continue;
    faults[scan] = "the scan repeats scan " + std::to_string(originals[scan]) + ", and is given its pose";
    sketches[scan].reset();
  }
}

void ScanSet::set_aside_scraps() {
  // So few points fit somewhere in any dense scan, and ruling that out takes longer than the whole join.
  constexpr std::size_t kFewPoints = 50;
  const auto is_dense = [](const auto& sketch) { return sketch && sketch->points >= 20 * kFewPoints; };
  if (std::count_if(sketches.begin(), sketches.end(), is_dense) < 2) return;
  for (std::size_t scan = 0; scan < size(); ++scan) {
    if (!takes_part(scan) || sketches[scan]->points >= kFewPoints) continue;
    faults[scan] = "the scan has only " + std::to_string(sketches[scan]->points) +
                   " points, too few to be placed among dense ones: align it with the model instead";
    sketches[scan].reset();
  }
}

void ScanSet::choose_dimension() {
  int lead_of_level = 0;
  for (const auto& sketch : sketches) lead_of_level += !sketch ? 0 : sketch->is_level ? 1 : -1;
  const bool level = lead_of_level > 0;
  motion.dimension = level ? 2 : 3;
  for (std::size_t scan = 0; scan < size(); ++scan) {
    if (!takes_part(scan) || sketches[scan]->is_level == level) continue;
    faults[scan] = level ? "the scan is 3D, but most are 2D" : "the scan is 2D, but most are 3D";
    sketches[scan].reset();
  }
}

void ScanSet::number_by_size() {
  const auto key_of = [&](std::size_t scan) {
    const Point& centre = store.centre(scan);
    return std::array{takes_part(scan) ? sketches[scan]->radius() * store.unit(scan) : HUGE_VAL, centre.x(),
                      centre.y(), centre.z()};
  };
  std::vector<std::size_t> order(size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return key_of(a) < key_of(b); });
  std::vector<std::unique_ptr<const Sketch>> sorted;
  for (const std::size_t position : order) {
    indices[position] = sorted.size();
    sorted.push_back(std::move(sketches[position]));
  }
  sketches = std::move(sorted);
  store.renumber(order);
}

}  // namespace pcl::concave
