#include "cloud/preparation.h"

#include "cloud/brightness.h"
#include "cloud/mesh.h"

namespace pcl::concave {

SharedScan read_scan(const CloudView& view, Content content) {
  if (view.prepared != nullptr) return view.prepared->scans[static_cast<int>(content)];
  if (content == Content::Surface) {
    if (std::optional<Cloud> surface = sample_mesh(view)) {
      surface->brightness = brightness_of(view.appearance, surface->origin);
      return std::make_shared<Scan>(std::move(*surface));
    }
  }
  Cloud cloud = gather_cloud(view);
  if (content != Content::PointsAndStrays) {
    remove_strays(cloud);
    gather_hints(view, cloud);
    cloud.brightness = brightness_of(view.appearance, cloud.origin);
  }
  return std::make_shared<Scan>(std::move(cloud));
}

std::shared_ptr<const Tiles> tiles_of(const CloudView& view, const Scan& scan) {
  if (scan.thinning == 1) return scan.derived.get({}, [&] { return Tiles(scan); });
  return view.prepared != nullptr ? view.prepared->tiles : std::make_shared<const Tiles>(view);
}

Preparation::Preparation(const CloudView& view) {
  auto& [surface, points, with_strays] = scans;
  surface = read_scan(view, Content::Surface);
  points = surface->triangles.empty() ? surface : read_scan(view, Content::Points);
  if (points->size() <= kWholeSetSize) with_strays = read_scan(view, Content::PointsAndStrays);
  if (surface->thinning > 1) tiles = std::make_shared<const Tiles>(view);
}

}  // namespace pcl::concave
