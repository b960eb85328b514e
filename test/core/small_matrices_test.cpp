#include "support/small_matrices.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "support/random.h"

namespace pcl::concave::test {
namespace {

constexpr int kRoom = 12;

/// A symmetric matrix with the given eigenvalues: their diagonal, mirrored in a few random planes.
struct Planted {
  Planted(const std::vector<double>& eigenvalues, Random& random)
      : size(static_cast<int>(eigenvalues.size())) {
    for (int row = 0; row < size; ++row) entries[row][row] = eigenvalues[row];
    for (int mirrors = 0; mirrors < 3; ++mirrors) {
      const std::vector<double> normal = random_vector(random);
      for (int side = 0; side < 2; ++side) mirror_and_transpose(normal);
    }
  }

  std::vector<double> random_vector(Random& random) const {
    std::vector<double> vector(size);
    for (double& entry : vector) entry = random.normal();
    return vector;
  }

  double row_times(int row, const std::vector<double>& vector) const {
    return std::inner_product(vector.begin(), vector.end(), entries[row], 0.0);
  }

  void mirror_and_transpose(const std::vector<double>& normal) {
    const Planted before = *this;
    const double squared = std::inner_product(normal.begin(), normal.end(), normal.begin(), 0.0);
    for (int row = 0; row < size; ++row) {
      for (int column = 0; column < size; ++column)
        entries[column][row] =
            before(row, column) - 2 * before.row_times(row, normal) * normal[column] / squared;
    }
  }

  double operator()(int row, int column) const { return entries[row][column]; }

  int size;
  double entries[kRoom][kRoom] = {};
};

TEST(SmallMatrices, LeastEigenvalueIsThePlantedOne) {
  Random random(1);
  for (int trial = 0; trial < 240; ++trial) {
    const double least = random.normal();
    std::vector<double> eigenvalues(1 + trial % kRoom, least);
    for (std::size_t at = 1 + trial / kRoom % 3; at < eigenvalues.size(); ++at)
      eigenvalues[at] += random.uniform(0, 3);
    Planted matrix(eigenvalues, random);
    EXPECT_NEAR(least_eigenvalue(matrix.entries, matrix.size), least, 1e-13) << "trial " << trial;
  }
}

TEST(SmallMatrices, SignedSingularSumIsThePlantedOne) {
  Random random(3);
  // Equal and vanishing values are the hard cases, and the simplexes' vertices have them.
  const double sizes[] = {0, 1e-9, 1, 1 + 1e-9, 2.5};
  for (int trial = 0; trial < 1000; ++trial) {
    std::vector<double> values = {sizes[trial % 5], sizes[trial / 5 % 5], sizes[trial / 25 % 5]};
    std::sort(values.begin(), values.end());
    if (trial % 2 == 1) values[0] *= -1;
    const Planted symmetric(values, random);
    const double angle = random.uniform(0, 7);
    double turned[3][3];
    for (int column = 0; column < 3; ++column) {
      turned[0][column] = std::cos(angle) * symmetric(0, column) - std::sin(angle) * symmetric(1, column);
      turned[1][column] = std::sin(angle) * symmetric(0, column) + std::cos(angle) * symmetric(1, column);
      turned[2][column] = symmetric(2, column);
    }
    EXPECT_NEAR(signed_singular_sum(turned), values[0] + values[1] + values[2], 1e-13) << "trial " << trial;
  }
}

TEST(SmallMatrices, FactorsSolveAndMapOntoTheEllipsoid) {
  Random random(2);
  for (int trial = 0; trial < 240; ++trial) {
    std::vector<double> eigenvalues(1 + trial % kRoom);
    for (double& value : eigenvalues) value = std::pow(10, random.uniform(-6, 0));
    const Planted matrix(eigenvalues, random);
    const SymmetricFactors<kRoom> factors(matrix.size, matrix);
    const std::vector<double> given = matrix.random_vector(random);
    std::vector<double> solved = given, mapped = given;
    factors.solve(solved.data());
    factors.to_ellipsoid(mapped.data());
    double excess = 0;
    for (int row = 0; row < matrix.size; ++row) {
      EXPECT_NEAR(matrix.row_times(row, solved), given[row], 1e-8);
      excess += mapped[row] * matrix.row_times(row, mapped) - given[row] * given[row];
    }
    EXPECT_NEAR(excess, 0, 1e-8);
  }
}

TEST(SmallMatrices, ASingularDirectionStaysAtZero) {
  std::vector<double> vector = {6, 5, 8};
  SymmetricFactors<3>(3, [](int row, int column) {
    return row == column && row != 1 ? 2.0 : 0.0;
  }).solve(vector.data());
  EXPECT_EQ(vector, std::vector<double>({3, 0, 4}));
}

}  // namespace
}  // namespace pcl::concave::test
