#include "surface/disc_surface.h"

#include "neighbours/voxels.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kTrialDiscs = 100;

}  // namespace

DiscSurface::DiscSurface(Points cloud, int dimension, const Control& control)
    : points(std::move(cloud)),
      tree(points, control),
      dimension_(dimension),
      discs_(points.size()),
      states_(points.size()) {
  std::vector<double> radii, noises, thicknesses;
  for (const int index : spaced_indices(points.size(), kTrialDiscs)) {
    const Patch patch = patch_at(index);
    radii.push_back(kDiscShare * patch.radius);
    noises.push_back(patch.noise);
    thicknesses.push_back(patch.thickness);
  }
  gap = median(radii);
  noise = median(noises);
  thickness = median(thicknesses);
}

Patch DiscSurface::patch_at(int index) const {
  return fit_patch(points, tree, points[index], dimension_, Patch::points_in(dimension_));
}

DiscSurface::Disc DiscSurface::disc_at(int index) const {
  if (states_[index].load(std::memory_order_acquire) == State::Stored) return discs_[index];
  const Patch patch = patch_at(index);
  // A point by itself is no reason to believe in a wide piece of surface.
  Disc disc{patch.surfel.normal, std::min(kDiscShare * patch.radius, 2 * static_cast<float>(gap))};
  State expected = State::Missing;
  if (states_[index].compare_exchange_strong(expected, State::Claimed)) {
    discs_[index] = disc;
    states_[index].store(State::Stored, std::memory_order_release);
  }
  return disc;
}

DiscSurface::Offset DiscSurface::offset_of(const Point& query) const {
  const int index = std::max(0, tree.nearest_within(query, HUGE_VAL));
  const Disc disc = disc_at(index);
  const Point normal = disc.normal.cast<double>(), offset = query - points[index];
  Point along = offset - normal * normal.dot(offset);
  if (dimension_ == 2) along.z() = 0;
  if (along.norm() > disc.radius) along *= disc.radius / along.norm();
  const Point away = offset - along;
  const double distance = away.norm();
  constexpr double kRounding = 1e-9;
  return {distance > kRounding ? Point(away / distance) : normal, distance, normal};
}

}  // namespace pcl::concave
