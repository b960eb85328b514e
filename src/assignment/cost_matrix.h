#pragma once

#include <vector>

#include "assignment/solver.h"
#include "model/cost_terms.h"
#include "model/point_sets.h"
#include "support/lanes.h"

namespace pcl::concave {

/// Sizes the solver and writes the costs of `rows` against `columns` into it.
void fill_costs(const CostTerms& terms, const std::vector<RowTerms>& rows, const PointColumns& columns,
                AssignmentSolver& solver);

/// For a distance cost, the cheapest entry of each row, and a lower bound on that of each column.
void cheapest_distance_costs(const std::vector<RowTerms>& rows, const PointColumns& columns,
                             LaneVector<float>& row_costs, LaneVector<float>& column_costs);

}  // namespace pcl::concave
