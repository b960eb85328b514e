#include "surface/dense_surface.h"

#include <algorithm>

#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// Thicker patches are balls of noise.
constexpr double kThickestPatch = 0.35;
/// Of a patch's radius. Discs this large leave next to no gaps, even between points placed at random.
constexpr double kDiscShare = 0.6;
/// Between the widest tenth of the patches and the narrowest. Random sampling alone gives 1.5.
constexpr double kEvenRatio = 2.5;

Eigen::Vector3f front_of(const Cloud& cloud, int index) {
  if (!cloud.normals.empty() && !cloud.normals[index].isZero()) return cloud.normals[index];
  return (cloud.viewpoint.value_or(cloud.points[index]) - cloud.points[index]).cast<float>();
}

}  // namespace

DenseSurface::DenseSurface(const Cloud& cloud, std::size_t fewest, std::size_t most, int dimension,
                           Fitting fitting, const Control& control)
    : dimension_(dimension) {
  std::optional<PatchFitter> fitter;
  for (std::size_t count = std::max(most, fewest);; count = points.size() / 2) {
    points = spaced_sample(cloud.points, count);
    if (fitting == Fitting::AtOnce)
      points = fitter.emplace(points, dimension, Patch::points_in(dimension)).points;
    tree.emplace(points, control);
    summarise(kSmallSample);
    if (thin || points.size() <= fewest) break;
  }
  if (!fitter) {
    patches_.resize(points.size());
    states_ = std::vector<std::atomic<State>>(points.size());
    return;
  }
  control.for_each(PatchFitter::kParts, [&](std::size_t part) { fitter->fit_part(part); });
  patches_ = std::move(fitter->patches);
  summarise(kLargeSample);
  sided = !cloud.normals.empty() || cloud.viewpoint;
  if (!sided) return;
  const std::vector<int> chosen = spaced_indices(cloud.size(), points.size());
  for (std::size_t at = 0; at < patches_.size(); ++at) {
    Eigen::Vector3f& normal = patches_[at].surfel.normal;
    if (normal.dot(front_of(cloud, chosen[fitter->origin[at]])) < 0) normal *= -1;
  }
}

void DenseSurface::summarise(std::size_t patches) {
  std::vector<double> radii, noises, thicknesses;
  for (const int index : spaced_indices(points.size(), patches)) {
    const Patch patch = patch_at(index);
    radii.push_back(patch.radius);
    noises.push_back(patch.noise);
    thicknesses.push_back(patch.thickness);
  }
  gap = kDiscShare * median(radii);
  noise = median(noises);
  thin = median(thicknesses) < kThickestPatch;
  std::sort(radii.begin(), radii.end());
  even = radii[radii.size() * 9 / 10] < kEvenRatio * radii[radii.size() / 10];
}

Patch DenseSurface::fit_once(int index) const {
  const bool on_demand = !states_.empty();
  if (on_demand && states_[index].load(std::memory_order_acquire) == State::Stored) return patches_[index];
  Patch patch = fit_patch(points, *tree, points[index], dimension_, Patch::points_in(dimension_));
  State expected = State::Missing;
  if (on_demand && states_[index].compare_exchange_strong(expected, State::Claimed)) {
    patches_[index] = patch;
    states_[index].store(State::Stored, std::memory_order_release);
  }
  return patch;
}

DenseSurface::Offset DenseSurface::offset_of(const Point& query, double widest_disc) const {
  const int index = std::max(0, tree->nearest_within(query, HUGE_VAL));
  const Patch patch = patch_at(index);
  const double radius = std::min(kDiscShare * patch.radius, widest_disc);
  const Point normal = patch.surfel.normal.cast<double>(), offset = query - points[index];
  Point along = offset - normal * normal.dot(offset);
  if (dimension_ == 2) along.z() = 0;
  if (along.norm() > radius) along *= radius / along.norm();
  const Point away = offset - along;
  return {away.norm() > kNegligibleLength ? away.normalized() : normal, away.norm(), normal};
}

}  // namespace pcl::concave
