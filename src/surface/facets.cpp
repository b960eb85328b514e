#include "surface/facets.h"

#include <algorithm>
#include <utility>

#include "neighbours/surfel_lanes.h"

namespace pcl::concave {

void weigh_by_facets(std::vector<Patch>& patches, const std::vector<Neighbourhood>& neighbourhoods,
                     double voxel) {
  // The flattest places start first, so that planes claim their own edges.
  std::vector<std::pair<float, std::uint32_t>> seeds(patches.size());
  for (std::uint32_t at = 0; at < seeds.size(); ++at) seeds[at] = {patches[at].noise, at};
  std::sort(seeds.begin(), seeds.end());

  std::vector<char> claimed(patches.size());
  std::vector<std::uint32_t> members, growing;
  for (const auto& [noise, seed] : seeds) {
    if (std::exchange(claimed[seed], true)) continue;
    members = growing = {seed};
    Eigen::Vector3f normals = patches[seed].surfel.normal, points = patches[seed].surfel.point;
    for (std::size_t next = 0; next < growing.size(); ++next) {
      const Eigen::Vector3f normal = normals.normalized(),
                            centre = points / static_cast<float>(growing.size());
      const Neighbourhood& around = neighbourhoods[growing[next]];
      for (int at = 0; at < around.count; ++at) {
        const std::uint32_t index = around.places[at];
        const Surfel& surfel = patches[index].surfel;
        if (claimed[index] || std::abs(normal.dot(surfel.point - centre)) > voxel / 2) continue;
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
  }
}

}  // namespace pcl::concave
