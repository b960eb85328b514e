#include "neighbours/translation_sweep.h"

#include "model/cost_terms.h"
#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

using Placed = TranslationSweep::Placed;
constexpr int kBoxes = DistanceBricks::kWindowCells;

/// Where the runs of a window lie, for kMaxLanes points.
struct Runs {
  HWY_ALIGN std::int32_t bricks[kMaxLanes];
  HWY_ALIGN std::int32_t offsets[kMaxLanes];
};

HWY_INLINE void find_runs(const Placed& placed, const Window& window, int first, Runs& runs) {
  const Ints d;
  const DistanceBricks& grid = *placed.grid;
  for (int at = 0; at < kMaxLanes; at += static_cast<int>(hn::Lanes(d))) {
    auto brick = hn::Zero(d), offset = hn::Zero(d);
    for (int axis = 0; axis < 3; ++axis) {
      const auto cell =
          hn::Clamp(hn::Load(d, &placed.cells[axis][first + at]) + hn::Set(d, window.start[axis]),
                    hn::Zero(d), hn::Set(d, grid.last[axis]));
      brick += hn::ShiftRight<DistanceBricks::kBrickBits>(cell) * hn::Set(d, grid.brick_strides[axis]);
      offset +=
          hn::And(cell, hn::Set(d, DistanceBricks::kBrickSide - 1)) * hn::Set(d, grid.byte_strides[axis]);
    }
    hn::Store(brick, d, runs.bricks + at);
    hn::Store(offset, d, runs.offsets + at);
  }
}

/// A window is summed in four blocks of bytes. In 3D each is a layer. In 2D block b is the rows b and b + 4.
constexpr int kBlockBytes = 16;
constexpr std::ptrdiff_t kLayerStride = 4 * (DistanceBricks::kBrickSide + 3), kRowStride = kMaxLanes;

/// The row of a 2D window that is summed in the given place.
constexpr int row_at(int place) {
  return place / 2 + place % 2 * 4;
}

#if HWY_TARGET != HWY_SCALAR
/// As many blocks as fill a vector.
template <int kDimension, class Bytes>
HWY_INLINE hn::Vec<Bytes> load_blocks(Bytes d, const std::uint8_t* window, int first) {
  constexpr int kBlocks = hn::MaxLanes(Bytes()) / kBlockBytes;
  if constexpr (kDimension == 2) {
    const hn::Repartition<std::uint64_t, Bytes> rows;
    const auto from = [&](int row)
                          HWY_ATTR { return hn::BitCast(rows, hn::LoadU(d, window + row * kRowStride)); };
    return hn::BitCast(d, hn::InterleaveLower(from(first), from(first + 4)));
  } else if constexpr (kBlocks == 1) {
    return hn::LoadU(d, window + first * kLayerStride);
  } else {
    const hn::Half<Bytes> half;
    return hn::Combine(d, load_blocks<3>(half, window, first + kBlocks / 2),
                       load_blocks<3>(half, window, first));
  }
}
#endif

/// Adds the charges of at most sixteen points, which fit a byte. Returns the boxes that are within the limit.
template <int kDimension>
HWY_INLINE std::uint64_t add_charges(const DistanceBricks::Reader grid, const Runs& runs,
                                     const std::int32_t* slacks, int count, const Charges& charges, int limit,
                                     std::uint16_t* totals) {
  const auto run = [&](int at) { return grid.brick(runs.bricks[at]) + runs.offsets[at]; };
  std::uint64_t within = 0;
#if HWY_TARGET == HWY_SCALAR
  for (int box = 0; box < kBoxes; ++box) {
    const auto offset = kDimension == 2 ? row_at(box / 8) * kRowStride + box % 8
                                        : box / kBlockBytes * kLayerStride + box % kBlockBytes;
    for (int at = 0; at < count; ++at)
      totals[box] += charges[std::clamp(run(at)[offset] - (slacks[at] & 255), 0, 15)];
    within |= static_cast<std::uint64_t>(totals[box] <= limit) << box;
  }
#else
  const hn::CappedTag<std::uint8_t, kBoxes> d;
  const hn::Half<decltype(d)> half;
  const hn::Repartition<std::uint16_t, decltype(d)> wide;
  const hn::Repartition<std::int32_t, decltype(d)> words;
  HWY_ALIGN Charges aligned = charges;
  const auto table = hn::LoadDup128(d, aligned.data());
  constexpr std::size_t kLanes = hn::MaxLanes(d);
  hn::Vec<decltype(d)> sums[kBoxes / kLanes];
  for (auto& sum : sums) sum = hn::Zero(d);
#pragma GCC unroll 4
  for (int at = 0; at < count; ++at) {
    const std::uint8_t* distances = run(at);
    const auto slack = hn::BitCast(d, hn::Set(words, slacks[at]));
    int block = 0;
    for (auto& sum : sums) {
      const auto excess = hn::SaturatedSub(load_blocks<kDimension>(d, distances, block), slack);
      sum += hn::TableLookupBytes(table, hn::Min(excess, hn::Set(d, 15)));
      block += kLanes / kBlockBytes;
    }
  }
  std::size_t box = 0;
  for (const auto sum : sums) {
    for (const auto part : {hn::LowerHalf(half, sum), hn::UpperHalf(half, sum)}) {
      const auto total = hn::LoadU(wide, totals + box) + hn::PromoteTo(wide, part);
      hn::StoreU(total, wide, totals + box);
      std::uint64_t bits = 0;
      hn::StoreMaskBits(wide, total < hn::Set(wide, static_cast<std::uint16_t>(limit + 1)),
                        reinterpret_cast<std::uint8_t*>(&bits));
      within |= bits << box;
      box += hn::Lanes(wide);
    }
  }
#endif
  return within;
}

template <int kDimension>
std::uint64_t sweep_blocks(const Placed& placed, const Window& window, std::uint64_t live,
                           const Charges& charges, int limit, std::uint16_t* totals) {
  std::fill_n(totals, kBoxes, 0);
  Runs runs[2];  // Each is found a step ahead, so that it is stored by the time it is read.
  find_runs(placed, window, 0, runs[0]);
  for (int first = 0, step = 0; first < placed.count && live != 0; first += kMaxLanes, step ^= 1) {
    if (first + kMaxLanes < placed.count) find_runs(placed, window, first + kMaxLanes, runs[step ^ 1]);
    live &= add_charges<kDimension>(placed.grid->reader(), runs[step], &placed.slacks[first],
                                    std::min(kMaxLanes, placed.count - first), charges, limit, totals);
  }
  return live;
}

}  // namespace

/// `map` is into cells, and the slacks in quanta.
void place_points(const TranslationSweep::Source& source, const float (&map)[3][4], float slack,
                  float stretch, Placed& placed) {
  const Floats d;
  const Ints di;
  for (int at = 0; at < padded(placed.count); at += static_cast<int>(hn::Lanes(d))) {
    const Vector x = hn::Load(d, &source.points.x[at]), y = hn::Load(d, &source.points.y[at]),
                 z = hn::Load(d, &source.points.z[at]);
    for (int axis = 0; axis < 3; ++axis) {
      const Vector place =
          all(map[axis][0]) * x + all(map[axis][1]) * y + all(map[axis][2]) * z + all(map[axis][3]);
      hn::Store(hn::ConvertTo(di, hn::Floor(hn::Clamp(place, all(-0x1p29), all(0x1p29)))), di,
                &placed.cells[axis][at]);
    }
    const Vector quanta = hn::Ceil(all(slack) + all(stretch) * hn::Load(d, &source.lengths[at]));
    const auto byte = hn::ConvertTo(di, hn::Min(quanta, all(UINT8_MAX)));
    const auto two_bytes = hn::Or(byte, hn::ShiftLeft<8>(byte));
    hn::Store(hn::Or(two_bytes, hn::ShiftLeft<16>(two_bytes)), di, &placed.slacks[at]);
  }
}

std::uint64_t sweep_window(const Placed& placed, const Window& window, const Charges& charges, int limit,
                           std::uint16_t* totals) {
  if (placed.grid->dimension == 3)
    return sweep_blocks<3>(placed, window, window.live, charges, limit, totals);
  constexpr int kSide = DistanceBricks::window(2)[0];
  std::uint64_t by_place = 0, live = 0;
  for (int place = 0; place < kSide; ++place)
    by_place |= (window.live >> kSide * row_at(place) & UINT8_MAX) << kSide * place;
  std::uint16_t placed_totals[kSide][kSide];
  by_place = sweep_blocks<2>(placed, window, by_place, charges, limit, &placed_totals[0][0]);
  for (int place = 0; place < kSide && by_place != 0; ++place) {
    live |= (by_place >> kSide * place & UINT8_MAX) << kSide * row_at(place);
    std::copy_n(placed_totals[place], kSide, totals + static_cast<std::ptrdiff_t>(kSide) * row_at(place));
  }
  return live;
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(place_points);
HWY_EXPORT(sweep_window);

TranslationSweep::Source::Source(const PointSets& sets) : lengths(padded(sets.rows())) {
  std::vector<std::pair<double, int>> by_length;
  for (int row = 0; row < sets.rows(); ++row) {
    const double* x = sets.source_point(row);
    by_length.emplace_back(std::hypot(x[0], x[1], x[2]), row);
  }
  std::sort(by_length.rbegin(), by_length.rend());
  points.reset(sets.rows());
  for (int at = 0; at < sets.rows(); ++at) {
    points.set(at, sets.source_point(by_length[at].second));
    lengths[at] = static_cast<float>(by_length[at].first);
  }
}

void TranslationSweep::place(const Source& source, const DistanceBricks& grid, const double (&map)[3][4],
                             double slack, double stretch) {
  placed_.grid = &grid;
  placed_.count = source.points.size;
  for (auto& cells : placed_.cells) cells.resize(source.lengths.size());
  placed_.slacks.resize(source.lengths.size());
  float into_cells[3][4];
  for (int axis = 0; axis < 3; ++axis) {
    for (int entry = 0; entry < 4; ++entry) {
      const double value = map[axis][entry] - (entry == 3 ? grid.low[axis] : 0);
      into_cells[axis][entry] = static_cast<float>(value * (1 / grid.cell));
      (entry == 3 ? slack : stretch) += kFloatSlop * std::abs(value);
    }
  }
  const double per_quantum = (1 + kFloatSlop) / grid.quantum;
  HWY_DYNAMIC_DISPATCH(place_points)
  (source, into_cells, static_cast<float>(slack * per_quantum), static_cast<float>(stretch * per_quantum),
   placed_);
}

std::uint64_t TranslationSweep::sweep(const Window& window, const Charges& charges, int limit,
                                      Totals& totals) const {
  return HWY_DYNAMIC_DISPATCH(sweep_window)(placed_, window, charges, limit, totals.data());
}

}  // namespace pcl::concave
#endif
