#include "certified/swept_cells.h"

#include <algorithm>

namespace pcl::concave {
namespace {

/// Larger cells are cut into several, so that threads share the work and a batch has a bounded size.
constexpr std::size_t kMostWindows = 32;
/// A finer grid's list of bricks would be too long, or its cells too small for floats.
constexpr double kMostBricks = 16e6;
constexpr double kMostCellsAcross = 16'384;
constexpr std::size_t kMostBrickBytes = 96'000'000;

/// The window's boxes from `start` on that fill a window of the next level, with each one's bit set for all
/// its halves.
template <int kDimension>
std::uint64_t halved(std::uint64_t boxes, const DistanceBricks::Sizes& start) {
  // Spreading the bits along one axis after another doubles their coordinates.
  if constexpr (kDimension == 2) {
    boxes = boxes >> (8 * start[1] + start[0]) & (0xFFU >> start[0] & 0xFU) * 0x01010101ULL;
    boxes = (boxes | boxes << 16U) & 0x0000FFFF0000FFFFULL;
    boxes = (boxes | boxes << 8U) & 0x00FF00FF00FF00FFULL;
    boxes = (boxes | boxes << 2U) & 0x0033003300330033ULL;
    return ((boxes | boxes << 1U) & 0x0055005500550055ULL) * 0x0303U;
  } else {
    const std::uint64_t row = start[0] < 3 ? 3 : 1, layer = start[1] < 3 ? row * 0x11U : row;
    boxes = boxes >> (16 * start[2] + 4 * start[1] + start[0]) & layer * 0x10001U;
    boxes = (boxes | boxes << 16U) & 0x0000003300000033ULL;
    boxes = (boxes | boxes << 4U) & 0x0000030300000303ULL;
    return ((boxes | boxes << 1U) & 0x0000050500000505ULL) * 0x00330033U;
  }
}

/// The least coordinates that the boxes have in their window, each by itself.
template <int kDimension>
DistanceBricks::Sizes first_corner(std::uint64_t boxes) {
  constexpr DistanceBricks::Sizes kSides = DistanceBricks::window(kDimension);
  constexpr int kLayer = kSides[0] * kSides[1];
  std::uint64_t layers = 0, rows = 0;
  for (int z = 0; z < kSides[2]; ++z) layers |= boxes >> z * kLayer;
  for (int y = 0; y < kSides[1]; ++y) rows |= layers >> y * kSides[0];
  return {__builtin_ctzll(rows), __builtin_ctzll(layers) / kSides[0], __builtin_ctzll(boxes) / kLayer};
}

template <int kDimension>
void append_halved(const Window& window, std::vector<Window>& finer) {
  constexpr DistanceBricks::Sizes kSides = DistanceBricks::window(kDimension);
  // Starting at the first live box, one finer window often holds them all.
  const DistanceBricks::Sizes corner = first_corner<kDimension>(window.live);
  for (int z = corner[2]; z < kSides[2]; z += (kSides[2] + 1) / 2) {
    for (int y = corner[1]; y < kSides[1]; y += kSides[1] / 2) {
      for (int x = corner[0]; x < kSides[0]; x += kSides[0] / 2) {
        if (const std::uint64_t live = halved<kDimension>(window.live, {x, y, z}))
          finer.push_back(
              {{2 * (window.start[0] + x), 2 * (window.start[1] + y), 2 * (window.start[2] + z)}, live});
      }
    }
  }
}

}  // namespace

SweptCells::SweptCells(const PoseCells& cells, const PointSets& sets, int dimension)
    : cells_(cells),
      dimension_(dimension),
      sides_(DistanceBricks::window(dimension)),
      source_(sets),
      target_(sets.target_columns) {
  const auto fits = [&](double side) {
    constexpr int kMostMargin = 80;  // In cells.
    double bricks = 1;
    for (int axis = 0; axis < dimension; ++axis)
      bricks *= ((target_.bounds().high[axis] - target_.bounds().low[axis]) / side + kMostMargin) /
                DistanceBricks::kBrickSide;
    return bricks <= kMostBricks &&
           std::max(2 * sets.target_reach, cells.widest_translation()) <= kMostCellsAcross * side;
  };
  while (fits(box_side(finest_level_ + 1))) ++finest_level_;
}

std::vector<SweptCell> SweptCells::roots() const {
  Window whole{{0, 0, 0}, 0};
  for (int box = 0; box < DistanceBricks::kWindowCells; ++box) {
    bool inside = true;
    for (int axis = 0; axis < dimension_; ++axis)
      inside = inside && place_of(whole, box)[axis] * box_side(0) <= cells_.translations().sizes()(axis);
    whole.live |= static_cast<std::uint64_t>(inside) << box;
  }
  std::vector<SweptCell> roots;
  for (const PoseCell& cell : cells_.roots()) roots.push_back({cell, {whole}});
  return roots;
}

int SweptCells::level_for(const PoseCell& cell) const {
  return static_cast<int>(std::lround(std::log2(box_side(0) / cells_.matching_box(cell))));
}

bool SweptCells::split(const SweptCell& cell, std::vector<SweptCell>& parts) const {
  const int wanted = level_for(cell);
  if (cell.level == finest_level_ && wanted > finest_level_) return false;
  thread_local std::vector<PoseCell> turns;
  turns.clear();
  if (wanted > cell.level) {  // The translations must catch up first.
    turns.push_back(cell);
  } else if (!cells_.split_turns(cell, turns)) {
    return false;
  }
  for (const PoseCell& turn : turns) {
    for (std::size_t first = 0; first < cell.windows.size(); first += kMostWindows) {
      const Window* windows = &cell.windows[first];
      parts.push_back({turn,
                       {windows, windows + std::min(kMostWindows, cell.windows.size() - first)},
                       cell.level,
                       wanted > cell.level});
    }
  }
  return true;
}

void SweptCells::halve_boxes(SweptCell& cell) const {
  thread_local std::vector<Window> finer;
  finer.clear();
  for (const Window& window : cell.windows)
    (dimension_ == 2 ? append_halved<2> : append_halved<3>)(window, finer);
  cell.windows = finer;
  ++cell.level;
}

void SweptCells::for_each_piece(SweptCell& part, const Visit& visit) const {
  thread_local std::vector<PoseCell> pieces, halves;
  // Sixteen pieces at once, of rotations and scales, would sweep many that a coarser one rules out.
  const int axes = cells_.turn_axes() == 4 ? 2 : cells_.turn_axes();
  pieces.assign(1, part);
  if (part.halves_boxes) halve_boxes(part);
  for (int depth = part.depth; !part.halves_boxes && !part.last && depth % axes != 0; ++depth) {
    halves.clear();
    for (const PoseCell& piece : pieces) {
      if (!cells_.split_turns(piece, halves)) halves.push_back(piece);
    }
    std::swap(pieces, halves);
  }
  for (const PoseCell& turn : pieces) {
    SweptCell piece{turn, {}, part.level};
    visit(piece, cells_.reach(turn), part.windows);
  }
}

const TranslationSweep& SweptCells::place(const SweptCell& cell, const CellReach& reach, double slack,
                                          double stretch) const {
  double map[3][4];
  for (int axis = 0; axis < 3; ++axis) {
    for (int entry = 0; entry < 3; ++entry) map[axis][entry] = reach.centre(axis, entry);
    map[axis][3] = cells_.translations().min()(axis);
  }
  thread_local TranslationSweep sweep;
  sweep.place(source_, *grids_[cell.level], map, slack, stretch);
  return sweep;
}

void SweptCells::prepare(const std::vector<SweptCell>& cells, const Margin& margin, bool graded) {
  // In boxes: how far rotations move most points, how far a grid can afford to reach, and its finest useful
  // quantum.
  constexpr double kTurnReach = 3.5, kMostReach = 32, kLeastQuantum = 1.0 / 16;
  for (const SweptCell& cell : cells) {
    while (static_cast<int>(grids_.size()) <= std::min(finest_level_, cell.level + 1)) {
      const double side = box_side(static_cast<int>(grids_.size()));
      const double reach = std::min(kTurnReach * side + margin(side), kMostReach * side);
      grids_.push_back(std::make_unique<DistanceBricks>(
          target_, dimension_, side,
          std::max({kLeastQuantum * side, graded ? margin(side) / 15 : 0, reach / UINT8_MAX}), reach));
    }
  }
  std::size_t bytes = 0;
  for (const auto& grid : grids_) bytes += grid->bytes();
  if (bytes <= kMostBrickBytes) return;
  for (const auto& grid : grids_) grid->forget();
}

std::array<std::int32_t, 3> SweptCells::place_of(const Window& window, int box) const {
  if (dimension_ == 2) return {window.start[0] + box % 8, window.start[1] + box / 8, 0};
  return {window.start[0] + box % 4, window.start[1] + box / 4 % 4, window.start[2] + box / 16};
}

Point SweptCells::box_centre(int level, const Window& window, int box) const {
  const std::array<std::int32_t, 3> place = place_of(window, box);
  Point centre = cells_.translations().min();
  for (int axis = 0; axis < dimension_; ++axis) centre(axis) += (place[axis] + 0.5) * box_side(level);
  return centre;
}

void SweptCells::append_plain(const SweptCell& cell, int coarsening, std::vector<SweptCell>& plain) const {
  const int halvings = cell.level + __builtin_ctz(sides_[0]) - coarsening;
  std::vector<std::array<std::int32_t, 3>> places;
  for (const Window& window : cell.windows) {
    for_each_box(window.live, [&](int box) {
      for (std::int32_t& along : places.emplace_back(place_of(window, box))) along >>= coarsening;
    });
  }
  std::sort(places.begin(), places.end());
  places.erase(std::unique(places.begin(), places.end()), places.end());
  for (const auto& place : places) plain.push_back({cells_.narrowed(cell, place, halvings), {}});
}

}  // namespace pcl::concave
