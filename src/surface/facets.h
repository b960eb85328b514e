#pragma once

#include <vector>

#include "surface/patch.h"

namespace pcl::concave {

/// Sets each surfel's salience: its share of its facet, which is a connected piece of one plane.
///
/// Any floor fits any floor, so a facet is one piece of evidence however large it is. A mast, a trunk or a
/// curved part is many small facets, which a wrong pose seldom lays on others as small.
void weigh_by_facets(std::vector<Patch>& patches, const std::vector<Neighbourhood>& neighbourhoods,
                     double voxel);

}  // namespace pcl::concave
