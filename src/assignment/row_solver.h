#pragma once

#include "assignment/sparse_solver.h"
#include "support/control.h"

namespace pcl::concave {

/// For each row its column, or -1. No matching costs less if each row without a column costs `penalty`, and
/// so none of as many pairs does.
///
/// It keeps the entries of recent rows only, which is quick if rows that share columns follow each other.
/// Throws std::length_error rather than read more than `most_reads` entries.
std::vector<int> solve_by_rows(const SparseProblem& problem, double penalty, std::size_t most_reads,
                               const Control& control);

}  // namespace pcl::concave
