#include "join/sketch.h"

#include "surface/viewpoints.h"

namespace pcl::concave {

Sketch::Sketch(const SharedScan& scan) : spread(scan->spread), is_level(scan->shape.level) {
  points = scan->size();
  const Control control = Control::on_one_thread();
  const Problem alone = pose_problem({scan, scan}, {}, control);
  dimension = is_level && alone.shape_dimension == 2 ? 2 : 3;
  voxel = VoxelSizes(alone).fine * alone.target.frame.unit;
  // Of a copy, so that the scan does not remember a surface which no pair will use.
  const Scan copy(static_cast<const Cloud&>(*scan));
  const SharedSurfaces made = surfaces_of({&copy, nullptr}, {voxel}, dimension, control);
  const Surface& surface = *made[0];
  surfels = surface.surfels, outer_planes = surface.outer_planes;
  noise = surface.noise, closed = surface.closed;
  is_surface = scan->size() >= fewest_with_normals(dimension) && surface.thickness <= thickest_in(dimension);

  for (const Viewpoint& eye : find_viewpoints(surface, scan->viewpoint, dimension, control))
    views.emplace_back(surface, eye, dimension);
  for (const Surfel& surfel : surfels) extent = std::max<double>(extent, surfel.point.norm());
  signature = Signature(surface);
}

OpenSketch::OpenSketch(const Sketch& sketch)
    : Sketch(sketch), surface(surfels, voxel, dimension), sample(surface.sample(kLargeSample)) {
  surface.outer_planes = outer_planes;
  surface.noise = noise, surface.closed = closed;
}

}  // namespace pcl::concave
