#include "judge/stiffness.h"

#include <algorithm>

#include "support/small_matrices.h"

namespace pcl::concave {

double Stiffness::weakest(int shape_dimension, int rotation_axes) const {
  const double weight = sums_(kUnit, kUnit);
  if (weight <= 0) return 0;
  const Point centroid = arms_.cast<double>() / weight;
  const double radius = std::sqrt(std::max(1e-12, squared_arms_ / weight - centroid.squaredNorm()));
  const int turns = shape_dimension == 2 ? std::min(1, rotation_axes) : rotation_axes;
  // Each motion as a translation, and a rotation about the centre.
  double motions[6][6] = {};
  int count = 0;
  for (int axis = 0; axis < shape_dimension; ++axis) motions[count++][axis] = 1;
  for (int axis = 3 - turns; axis < 3; ++axis, ++count) {
    motions[count][(axis + 1) % 3] = centroid((axis + 2) % 3) / radius;
    motions[count][(axis + 2) % 3] = -centroid((axis + 1) % 3) / radius;
    motions[count][3 + axis] = 1 / radius;
  }
  double resistance[6][6] = {};
  for (int row = 0; row < 6; ++row) {
    for (int column = 0; column < 6; ++column) {
      const double mean = (static_cast<double>(sums_(row, column)) + sums_(column, row)) / (2 * weight);
      for (int a = 0; a < count; ++a) {
        for (int b = 0; b < count; ++b) resistance[a][b] += motions[a][row] * mean * motions[b][column];
      }
    }
  }
  return least_eigenvalue(resistance, count);
}

}  // namespace pcl::concave
