#include "join/sketch.h"

#include "surface/viewpoints.h"

namespace pcl::concave {

namespace {

/// All but what links a surface to its cloud's points.
void copy_shape(const Surface& from, Surface& to) {
  to.surfels = from.surfels;
  to.records = from.records;
  to.grid = from.grid;
  to.bounds = from.bounds;
  to.outer_planes = from.outer_planes;
  to.closed = from.closed;
  to.voxel = from.voxel, to.reach = from.reach, to.noise = from.noise, to.thickness = from.thickness;
}

}  // namespace

Sketch::Sketch(const SharedScan& scan) : spread(scan->spread), is_level(scan->shape.level) {
  points = scan->size();
  const Control control = Control::on_one_thread();
  const Problem alone = pose_problem({scan, scan}, {}, control);
  dimension = is_level && alone.shape_dimension == 2 ? 2 : 3;
  const double voxel = VoxelSizes(alone).fine * alone.target.frame.unit;
  // Of a copy, so that the scan does not remember a surface which no pair will use.
  const Scan copy(static_cast<const Cloud&>(*scan));
  const SharedSurfaces made = surfaces_of({&copy, nullptr}, {voxel}, dimension, control);
  copy_shape(*made[0], surface);
  is_surface = scan->size() >= fewest_with_normals(dimension) && surface.thickness <= thickest_in(dimension);

  for (const Viewpoint& eye : find_viewpoints(*made[0], scan->viewpoint, dimension, control))
    views.emplace_back(surface, eye, dimension);
  sample = SurfelSample(surface.sample(kLargeSample));
  for (const Surfel& surfel : surface.surfels) extent = std::max<double>(extent, surfel.point.norm());
  signature = Signature(surface);
}

}  // namespace pcl::concave
