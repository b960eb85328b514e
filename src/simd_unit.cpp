// Highway includes this file again for each instruction set. Its own headers take longer to compile than our
// SIMD code does, so the files that have such code are compiled here, together.

#define HWY_TARGET_INCLUDE "simd_unit.cpp"
#include <hwy/foreach_target.h>

#include "assignment/cost_matrix.cpp"
#include "assignment/priced_solver.cpp"
#include "assignment/solver.cpp"
#include "neighbours/bit_grid.cpp"
#include "neighbours/distance_bricks.cpp"
#include "neighbours/distance_field.cpp"
#include "neighbours/distance_grid.cpp"
#include "neighbours/grid_cells.cpp"
#include "neighbours/neighbourhoods.cpp"
#include "neighbours/point_runs.cpp"
#include "neighbours/translation_sweep.cpp"
#include "place/page.cpp"
#include "propose/pair_features.cpp"
#include "propose/run_maxima.cpp"
#include "refine/sample_fit.cpp"
#include "surface/plane_lanes.cpp"
#include "surface/sight_lines.cpp"
#include "verify/contact_sums.cpp"
