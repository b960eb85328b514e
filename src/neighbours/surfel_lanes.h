#pragma once

// Surfels and poses without Eigen, which the SIMD code must not include.

#include <vector>

#include "neighbours/box_tree.h"
#include "neighbours/grid_cells.h"

namespace pcl::concave {

/// Normals agree within about 30 degrees.
inline constexpr float kAgreeingCosine = 0.85F;

/// Surfels for the SIMD code, which takes them block by block.
struct SurfelColumns {
  static constexpr int kBlock = 64;
  struct Ball {
    std::array<float, 3> centre;
    float radius;
  };

  PointColumns points, normals;
  /// One where the scan ends, and otherwise zero.
  LaneVector<float> border;
  LaneVector<float> salience;
  /// Around each block. If near surfels follow each other, a search in a large cloud can skip most blocks.
  std::vector<Ball> balls;
};

/// A surface for the SIMD code to look surfels up in.
struct SurfelTable {
  struct alignas(32) Record {
    float point[3], normal[3], border, salience;
  };

  const GridCells& grid;
  /// One more follows, which is far from everything.
  const Record* records;
  int count;
};

struct LanePose {
  /// For points, and for normals.
  float move[3][4], turn[3][3];
  /// No length grows by more.
  float stretch;
  /// Then `turn` keeps the length of a normal too.
  bool keeps_angles;
};

/// The sum over some rows of eight numbers of each one's products with another such row.
using RowProducts = std::array<std::array<float, 8>, 8>;

}  // namespace pcl::concave
