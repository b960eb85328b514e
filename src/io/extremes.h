#pragma once

#include "io/point_table.h"

namespace pcl::concave::io {

/// Leaves a few of the table's points: for each field, those whose values are the hardest to hold in a
/// narrower type. A choice of types that suits them suits all.
void keep_extremes(PointTable& table);

}  // namespace pcl::concave::io
