#include "surface/facets.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "neighbours/surfel_lanes.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// Turns the plane outward, if just one of its sides is empty.
std::optional<OuterPlane> as_outer(const OuterPlane& plane, const std::vector<Patch>& patches, double voxel) {
  constexpr double kMostBehind = 0.01;
  const OuterPlane sides[] = {plane, {plane.centre, -plane.outward, plane.share}};
  const std::vector<int> samples = spaced_indices(patches.size(), kLargeSample / 2);
  const auto is_empty = [&](const OuterPlane& side) {
    const auto behind = std::count_if(samples.begin(), samples.end(), [&](int index) {
      return side.has_behind(patches[index].surfel.point, static_cast<float>(voxel));
    });
    return static_cast<double>(behind) < kMostBehind * static_cast<double>(samples.size());
  };
  const bool first = is_empty(sides[0]);
  return first != is_empty(sides[1]) ? std::optional(sides[first ? 0 : 1]) : std::nullopt;
}

}  // namespace

std::vector<OuterPlane> weigh_by_facets(std::vector<Patch>& patches,
                                        const std::vector<Neighbourhood>& neighbourhoods, double voxel) {
  // The flattest places start first, so that planes claim their own edges.
  std::vector<std::pair<float, std::uint32_t>> seeds(patches.size());
  for (std::uint32_t at = 0; at < seeds.size(); ++at) seeds[at] = {patches[at].noise, at};
  std::sort(seeds.begin(), seeds.end());

  constexpr double kLeastOuterShare = 0.03;
  std::vector<OuterPlane> planes;
  std::vector<std::uint8_t> claimed(patches.size());
  std::vector<std::uint32_t> members, growing;
  for (const auto& [noise, seed] : seeds) {
    if (std::exchange(claimed[seed], true)) continue;
    members = growing = {seed};
    Eigen::Vector3f normals = patches[seed].surfel.normal, points = patches[seed].surfel.point;
    for (std::size_t next = 0; next < growing.size(); ++next) {
      const Eigen::Vector3f normal = unit_along(normals),
                            centre = points * (1 / static_cast<float>(growing.size()));
      const Neighbourhood& around = neighbourhoods[growing[next]];
      // Most are claimed, and a branch for each would often be mispredicted.
      unsigned open = 0;
      for (int at = 0; at < around.count; ++at) open |= (claimed[around.places[at]] ^ 1U) << at;
      for (; open != 0; open &= open - 1) {
        const std::uint32_t index = around.places[__builtin_ctz(open)];
        const Surfel& surfel = patches[index].surfel;
        if (std::abs(normal.dot(surfel.point - centre)) > voxel / 2) continue;
        claimed[index] = true;
        members.push_back(index);
        // A surfel at an edge belongs to the plane, but must not lead it round the corner.
        const float agreement = normal.dot(surfel.normal);
        if (std::abs(agreement) < kAgreeingCosine) continue;
        growing.push_back(index);
        normals += std::copysign(1.0F, agreement) * surfel.normal;
        points += surfel.point;
      }
    }
    // A facet that is smaller than a patch is only noise, so each counts as one patch larger.
    const auto size = static_cast<float>(members.size()) + static_cast<float>(neighbourhoods[seed].count);
    for (const std::uint32_t member : members) patches[member].surfel.salience = 1 / size;
    const double share = static_cast<double>(members.size()) / static_cast<double>(patches.size());
    if (share < kLeastOuterShare) continue;
    const OuterPlane plane{points / static_cast<float>(growing.size()), normals.normalized(), share};
    if (const std::optional<OuterPlane> outer = as_outer(plane, patches, voxel)) planes.push_back(*outer);
  }
  const auto smaller = [](const OuterPlane& a, const OuterPlane& b) { return a.share < b.share; };
  if (!planes.empty()) std::swap(planes.front(), *std::max_element(planes.begin(), planes.end(), smaller));
  return planes;
}

}  // namespace pcl::concave
