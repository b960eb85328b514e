#pragma once

#include "surface/surface.h"

namespace pcl::concave {

/// How often the step from a point's nearest neighbour to it leads on to a third. That is the share of a
/// lattice's places that are taken, and zero if there is no lattice.
double lattice_share(const Scan& scan);

/// The distance between the slices of a lattice, if they are so far apart that each looks like a surface.
/// Otherwise zero.
double slice_gap(const Scan& scan, const Surface& surface);

/// The least cell in which enough of its points lie to tell a solid's inside from its outside.
double solid_cell_of(const Scan& scan, const Surface& surface, int dimension);

/// Points where the density, smoothed over a few cells, is half of that inside. None unless the cloud fills
/// a volume evenly, or an area in 2D.
Points boundary_of(const Points& points, double cell, int dimension);

}  // namespace pcl::concave
