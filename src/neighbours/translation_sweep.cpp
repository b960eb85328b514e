#include "neighbours/translation_sweep.h"

#include <algorithm>

#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {

/// Adds what each point saves in each small box to `totals`. A point's distances start at runs[starts[i]].
void add_savings(const std::uint8_t* runs, const std::int32_t* starts, const std::uint8_t* slacks, int points,
                 const std::uint8_t* savings, int boxes, std::uint16_t* totals) {
  constexpr int kPointsPerByte = 16;  // Sixteen savings of at most 15 fit a byte.
  HWY_ALIGN std::uint8_t sums[512];
  for (int first = 0; first < points; first += kPointsPerByte) {
    const int last = std::min(points, first + kPointsPerByte);
#if HWY_TARGET == HWY_SCALAR
    for (int box = 0; box < boxes; ++box) {
      sums[box] = 0;
      for (int i = first; i < last; ++i)
        sums[box] += savings[std::clamp(runs[starts[i] + box] - slacks[i], 0, 15)];
    }
#else
    const hn::CappedTag<std::uint8_t, 64> d;
    const auto table = hn::LoadDup128(d, savings);
    for (int box = 0; box < boxes; box += static_cast<int>(hn::Lanes(d))) {
      auto sum = hn::Zero(d);
      for (int i = first; i < last; ++i) {
        const auto excess = hn::SaturatedSub(hn::LoadU(d, runs + starts[i] + box), hn::Set(d, slacks[i]));
        sum += hn::TableLookupBytes(table, hn::Min(excess, hn::Set(d, 15)));
      }
      hn::Store(sum, d, sums + box);
    }
#endif
    for (int box = 0; box < boxes; ++box) totals[box] += sums[box];
  }
}

/// Finds where each moved point's window starts in the level's runs, and its slack in quanta.
void locate_windows(const PointColumns& source, const float* lengths, const float (&map)[3][4],
                    const float* last_cell, const std::int32_t* strides, float slack, std::int32_t* starts,
                    std::uint8_t* slacks) {
  const float *xs = source.x.data(), *ys = source.y.data(), *zs = source.z.data();
  const int count = source.size;
  std::fill_n(starts, count, 0);
  for (int axis = 0; axis < 3; ++axis) {
    const float a = map[axis][0], b = map[axis][1], c = map[axis][2], shift = map[axis][3],
                last = last_cell[axis];
    const std::int32_t stride = strides[axis];
    const Floats d;
    const Ints di;
    for (int i = 0; stride > 0 && i < count; i += static_cast<int>(hn::Lanes(d))) {
      const auto place = hn::Set(d, a) * hn::Load(d, xs + i) + hn::Set(d, b) * hn::Load(d, ys + i) +
                         hn::Set(d, c) * hn::Load(d, zs + i) + hn::Set(d, shift);
      // A window beyond the grid is farther from the target than the one at its edge.
      const auto cell = hn::ConvertTo(di, hn::Min(hn::Max(place, hn::Zero(d)), hn::Set(d, last)));
      hn::Store(hn::Add(hn::IfThenElseZero(hn::FirstN(di, count - i), hn::Load(di, starts + i)),
                        hn::Mul(cell, hn::Set(di, stride))),
                di, starts + i);
    }
  }
  for (int i = 0; i < count; ++i)
    slacks[i] = static_cast<std::uint8_t>(std::min(255, 1 + static_cast<int>(slack * lengths[i])));
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(add_savings);
HWY_EXPORT(locate_windows);

namespace {

/// The memory of the finest level. All the others add a third at most.
constexpr std::size_t kFinestBytes2d = 8'000'000;
constexpr std::size_t kFinestBytes3d = 48'000'000;
/// Where a cell is just pruned, its dearest pair is about this many times the cutoff's RMS distance apart.
constexpr double kThresholdInCutoffs = 3;
/// Distances are stored this much finer than the boxes, while a byte still spans a good part of the clouds.
constexpr double kQuantaPerBox2d = 3;
constexpr double kQuantaPerBox3d = 6;
constexpr int kFullSaving = 15;

/// The bytes that a level keeps for each cell: a window's first row in 2D, and its first layer in 3D.
int tile_bytes(int dimension) {
  return dimension == 2 ? 16 : 64;
}

/// How far apart in the runs the windows of neighbouring cells start. The last axis runs fastest.
std::array<std::int32_t, 3> strides_of(const DistanceGrid& grid, int dimension) {
  std::array<std::int32_t, 3> strides{};
  std::int32_t stride = tile_bytes(dimension);
  for (int axis = dimension - 1; axis >= 0; --axis) {
    strides[axis] = stride;
    stride *= grid.counts[axis];
  }
  return strides;
}

}  // namespace

double TranslationSweep::finest_box(const PointSets& sets, int dimension) {
  const std::size_t bytes = dimension == 2 ? kFinestBytes2d : kFinestBytes3d;
  return DistanceGrid::finest_cell(sets.target_columns, bytes / tile_bytes(dimension), 2 * window(dimension),
                                   dimension);
}

TranslationSweep::TranslationSweep(const PointSets& sets, int dimension, double widest, double cutoff,
                                   const Control& control)
    : sets_(sets), dimension_(dimension) {
  source_.reset(sets.rows());
  for (int i = 0; i < sets.rows(); ++i) {
    const double* x = sets.source_point(i);
    source_.set(i, x);
    source_lengths_.push_back(static_cast<float>(std::hypot(x[0], x[1], x[2]) * (1 + kFloatSlop)));
    source_reach_ = std::max(source_reach_, source_lengths_.back());
  }
  const auto finest = static_cast<float>(finest_box(sets, dimension));
  const double reach = kThresholdInCutoffs * std::sqrt(std::max(0.0, cutoff) / sets.pairs);
  quantum_ = static_cast<float>(
      std::max(finest / (dimension == 2 ? kQuantaPerBox2d : kQuantaPerBox3d), reach / kFullSaving));
  // The threshold is a whole number of quanta, so that the farthest entry saves nothing.
  const double steps = std::clamp(std::ceil(reach / quantum_), 1.0, 15.0);
  threshold_ = std::pow(steps * quantum_, 2);
  for (int apart = 0; apart < steps; ++apart) {
    savings_[apart] = static_cast<std::uint8_t>(std::ceil(kFullSaving * (1 - std::pow(apart / steps, 2))));
  }
  levels_.push_back(make_level(finest, control));
  while (static_cast<double>(levels_.back().grid.cell) * window(dimension) < widest) {
    levels_.push_back(make_level(2 * levels_.back().grid.cell, control));
  }
}

TranslationSweep::Level TranslationSweep::make_level(float cell, const Control& control) const {
  const int side = window(dimension_);
  Level level{DistanceGrid(sets_.target_columns, cell), {}};
  DistanceGrid& grid = level.grid;
  for (int axis = 0; axis < dimension_; ++axis) {  // The first and last windows lie wholly beside the target.
    grid.low[axis] -= static_cast<float>(side + 1) * cell;
    grid.counts[axis] += 2 * side + 2;
  }
  // A point anywhere in a cell, shifted by anything in a small box, stays within two cells.
  grid.fill(sets_.target_columns, 2, quantum_, control);

  const std::array<std::int32_t, 3> strides = strides_of(grid, dimension_);
  const int tile_rows = tile_bytes(dimension_) / side;
  level.runs.resize(static_cast<std::size_t>(strides[0]) * grid.counts[0]);
  control.for_each(grid.counts[0] - side + 1, [&](std::size_t x) {
    for (std::size_t y = 0; y + tile_rows <= static_cast<std::size_t>(grid.counts[1]); ++y) {
      for (std::size_t z = 0; z < static_cast<std::size_t>(grid.counts[2]); ++z) {
        std::uint8_t* tile = &level.runs[x * strides[0] + y * strides[1] + z * strides[2]];
        for (std::size_t row = 0; row < static_cast<std::size_t>(tile_rows); ++row) {
          std::copy_n(&grid.steps[(z * grid.counts[1] + y + row) * grid.counts[0] + x], side,
                      tile + row * side);
        }
      }
    }
  });
  return level;
}

double TranslationSweep::bound(const CostTerms& terms, const std::array<double, 3>& half_widths) const {
  constexpr double kSameWidth = 1 - 1e-9;
  const int side = window(dimension_);
  const double widest = 2 * kSameWidth * *std::max_element(half_widths.begin(), half_widths.end());
  const auto level = std::find_if(levels_.begin(), levels_.end(), [&](const Level& at) {
    return widest <= side * static_cast<double>(at.grid.cell);
  });
  if (level == levels_.end()) return 0;
  const DistanceGrid& grid = level->grid;

  float map[3][4] = {};
  float last_cell[3] = {};
  int used[3] = {1, 1, 1};
  double magnitude = 0;
  for (int axis = 0; axis < dimension_; ++axis) {
    for (int entry = 0; entry < 4; ++entry) {
      const double value = terms.map[axis][entry] - (entry == 3 ? half_widths[axis] + grid.low[axis] : 0);
      map[axis][entry] = static_cast<float>(value / grid.cell);
      magnitude += std::abs(value) * (entry == 3 ? 1 : source_reach_);
    }
    last_cell[axis] = static_cast<float>(grid.counts[axis] - side);
    used[axis] = std::max(1, static_cast<int>(std::ceil(2 * kSameWidth * half_widths[axis] / grid.cell)));
  }
  // The grid's boxes allow for this much rounding, and a slack of 255 quanta already saves everything.
  if (magnitude > 5000 * grid.cell || terms.radial_slack > 1e3 * quantum_) return 0;

  thread_local LaneVector<std::int32_t> starts;
  thread_local std::vector<std::uint8_t> slacks;
  starts.resize(padded(source_.size));
  slacks.resize(source_.size);
  HWY_DYNAMIC_DISPATCH(locate_windows)
  (source_, source_lengths_.data(), map, last_cell, strides_of(grid, dimension_).data(),
   static_cast<float>(terms.radial_slack / quantum_), starts.data(), slacks.data());
  std::uint16_t totals[512] = {};
  const int boxes = tile_bytes(dimension_) * (dimension_ == 2 ? (used[1] + 3) / 4 * 4 : used[2]);
  HWY_DYNAMIC_DISPATCH(add_savings)
  (level->runs.data(), starts.data(), slacks.data(), source_.size, savings_.data(), boxes, totals);

  std::uint16_t most = 0;
  for (int z = 0; z < used[2]; ++z) {
    for (int y = 0; y < used[1]; ++y) {
      for (int x = 0; x < used[0]; ++x) most = std::max(most, totals[(z * side + y) * side + x]);
    }
  }
  return threshold_ * (sets_.pairs - static_cast<double>(most) / kFullSaving);
}

}  // namespace pcl::concave
#endif
