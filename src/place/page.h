#pragma once

#include <cstdint>
#include <vector>

namespace pcl::concave {

/// A square of a map's plan. Each cell has a bit for whether anything stands near it, and one for the walls
/// of each bearing. A margin repeats the neighbouring pages, so that a scan anywhere on this one reads no
/// other.
struct Page {
  /// In coarse cells.
  static constexpr int kSide = 128, kMargin = 38, kStride = kSide + 2 * kMargin;
  static constexpr int kFinePerCoarse = 4, kFineStride = kFinePerCoarse * kStride;
  static constexpr int kBearings = 7;
  static constexpr std::uint8_t kStanding = 1U << kBearings;

  /// Of its first cell inside the margin.
  int x = 0, y = 0;
  std::vector<std::uint8_t> coarse, fine;
};

/// The cells that a scan expects to be marked, and to be clear, as offsets from its centre's. Together they
/// are fewer than 256.
struct Expectation {
  struct Cell {
    int offset;
    std::uint8_t bit;
  };

  std::vector<Cell> marked;
  std::vector<int> clear;
};

/// How many of a scan's expectations a page meets, with the scan's centre on a cell, and at one of its turns.
struct Hit {
  int score, x, y, turn;
};

/// Tries every coarse cell, and appends those that score over `to_beat`.
void sweep_page(const Page& page, const Expectation& expected, int turn, int to_beat, std::vector<Hit>& hits);

}  // namespace pcl::concave
