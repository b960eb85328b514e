#include "cloud/preparation.h"

#include "cloud/brightness.h"
#include "cloud/mesh.h"

namespace pcl::concave {

SharedScan read_scan(const CloudView& view, Content content) {
  if (view.prepared != nullptr) return view.prepared->scans[static_cast<int>(content)];
  if (content == Content::Surface) {
    if (std::optional<Cloud> surface = sample_mesh(view)) {
      gather_brightness(view.appearance, *surface);
      return std::make_shared<Scan>(std::move(*surface));
    }
  }
  Cloud cloud = gather_cloud(view);
  if (content != Content::PointsAndStrays) {
    remove_strays(cloud);
    gather_hints(view, cloud);
    gather_brightness(view.appearance, cloud);
  }
  return std::make_shared<Scan>(std::move(cloud));
}

Preparation::Preparation(const CloudView& view) {
  auto& [surface, points, with_strays] = scans;
  surface = read_scan(view, Content::Surface);
  points = surface->triangles.empty() ? surface : read_scan(view, Content::Points);
  if (points->size() <= kWholeSetSize) with_strays = read_scan(view, Content::PointsAndStrays);
}

}  // namespace pcl::concave
