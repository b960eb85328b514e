#pragma once

// Symmetric matrices of up to a dozen rows, as plain arrays. Eigen's decompositions bring along its kernels
// for large matrices, which take seconds to compile for each size, and they cannot run on a GPU.

#include <cmath>

#include "support/portable.h"

namespace pcl::concave {

/// Leaves a symmetric matrix's eigenvalues on its diagonal, by Jacobi rotations. Each is also applied to the
/// rows of `basis`, if there is one, so that the identity's become the eigenvectors.
template <int kRoom>
PCL_CONCAVE_PORTABLE void diagonalise(double (&matrix)[kRoom][kRoom], int size,
                                      double (*basis)[kRoom] = nullptr) {
  constexpr int kSweeps = 2 * kRoom;  // Convergence is quadratic; five are enough for a size of four.
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (int p = 0; p < size; ++p) {
      for (int q = p + 1; q < size; ++q) {
        if (fabs(matrix[p][q]) <= 1e-17 * (fabs(matrix[p][p]) + fabs(matrix[q][q]))) continue;
        const double ratio = (matrix[q][q] - matrix[p][p]) / (2 * matrix[p][q]);
        const double tangent = copysign(1.0, ratio) / (fabs(ratio) + sqrt(ratio * ratio + 1));
        const double cosine = 1 / sqrt(tangent * tangent + 1);
        const double sine = tangent * cosine;
        matrix[p][p] -= tangent * matrix[p][q];
        matrix[q][q] += tangent * matrix[p][q];
        matrix[p][q] = matrix[q][p] = 0;
        for (int r = 0; r < kRoom && basis != nullptr; ++r) {
          const double old = basis[p][r];
          basis[p][r] = cosine * old - sine * basis[q][r];
          basis[q][r] = sine * old + cosine * basis[q][r];
        }
        for (int r = 0; r < size; ++r) {
          if (r == p || r == q) continue;
          const double old = matrix[r][p];
          matrix[r][p] = matrix[p][r] = cosine * old - sine * matrix[r][q];
          matrix[r][q] = matrix[q][r] = sine * old + cosine * matrix[r][q];
        }
      }
    }
  }
}

/// The least eigenvalue of a symmetric matrix, which it destroys.
template <int kRoom>
PCL_CONCAVE_PORTABLE double least_eigenvalue(double (&matrix)[kRoom][kRoom], int size) {
  diagonalise(matrix, size);
  double least = matrix[0][0];
  for (int p = 1; p < size; ++p) least = fmin(least, matrix[p][p]);
  return least;
}

/// The sum of a matrix's singular values, of which the least has the determinant's sign. One-sided Jacobi
/// rotations make its rows orthogonal, and their lengths are those values.
PCL_CONCAVE_PORTABLE double signed_singular_sum(double (&rows)[3][3]) {
  constexpr int kMostTurns = 24;  // Convergence is quadratic.
  const auto dot = [](const double* u, const double* v) { return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]; };
  for (int turn = 0, orthogonal = 0; turn < kMostTurns && orthogonal < 3; ++turn, ++orthogonal) {
    double *u = rows[turn % 3], *v = rows[(turn + 1) % 3];
    const double uu = dot(u, u), vv = dot(v, v), uv = dot(u, v);
    if (uv * uv <= 1e-28 * uu * vv) continue;
    const double gap = (vv - uu) / 2;
    const double adjacent = gap + copysign(sqrt(gap * gap + uv * uv), gap);
    const double per_length = 1 / sqrt(adjacent * adjacent + uv * uv);
    const double cosine = adjacent * per_length, sine = uv * per_length;
    for (int a = 0; a < 3; ++a) {
      const double old = u[a];
      u[a] = cosine * old - sine * v[a];
      v[a] = sine * old + cosine * v[a];
    }
    orthogonal = 0;
  }
  double sum = 0, least = HUGE_VAL, determinant = 0;
  for (int a = 0; a < 3; ++a) {
    const double length = sqrt(dot(rows[a], rows[a]));
    sum += length;
    least = length < least ? length : least;
    const int b = (a + 1) % 3, c = (a + 2) % 3;
    determinant += rows[0][a] * (rows[1][b] * rows[2][c] - rows[1][c] * rows[2][b]);
  }
  return determinant < 0 ? sum - 2 * least : sum;
}

/// A positive semi-definite matrix as L D L', where L is lower triangular with ones on its diagonal.
/// Along a direction in which it is singular, solutions are zero.
template <int kRoom>
class SymmetricFactors {
 public:
  /// `entry(row, column)` gives the lower triangle.
  template <class Entry>
  SymmetricFactors(int size, const Entry& entry) : size_(size) {
    for (int row = 0; row < size; ++row) {
      double scaled[kRoom];  // This row of L D.
      for (int column = 0; column <= row; ++column) {
        scaled[column] = entry(row, column);
        for (int done = 0; done < column; ++done) scaled[column] -= scaled[done] * lower_[column][done];
        if (column < row) lower_[row][column] = scaled[column] * per_pivot_[column];
      }
      per_pivot_[row] = scaled[row] > 0 ? 1 / scaled[row] : 0;
    }
  }

  /// Replaces b by the x for which matrix x = b.
  void solve(double* vector) const {
    for (int row = 0; row < size_; ++row) {
      for (int column = 0; column < row; ++column) vector[row] -= lower_[row][column] * vector[column];
    }
    for (int row = 0; row < size_; ++row) vector[row] *= per_pivot_[row];
    solve_upper(vector);
  }

  /// Replaces z by an x for which x' matrix x = z' z. The map is linear.
  void to_ellipsoid(double* vector) const {
    for (int row = 0; row < size_; ++row) vector[row] *= std::sqrt(per_pivot_[row]);
    solve_upper(vector);
  }

 private:
  void solve_upper(double* vector) const {
    for (int row = size_ - 1; row >= 0; --row) {
      for (int column = 0; column < row; ++column) vector[column] -= lower_[row][column] * vector[row];
    }
  }

  int size_;
  double lower_[kRoom][kRoom] = {};
  double per_pivot_[kRoom] = {};
};

}  // namespace pcl::concave
