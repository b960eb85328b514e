// Steps that lay blocks of samples on a surface. Highway compiles this once for each instruction set, so the
// guard is a toggle.
#if defined(PCL_CONCAVE_NEIGHBOURS_LANDING_STEPS_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PCL_CONCAVE_NEIGHBOURS_LANDING_STEPS_H
#undef PCL_CONCAVE_NEIGHBOURS_LANDING_STEPS_H
#else
#define PCL_CONCAVE_NEIGHBOURS_LANDING_STEPS_H
#endif

#include "neighbours/surfel_lanes.h"
#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {

inline constexpr int kSampleBlock = SurfelColumns::kBlock;
/// Sums are kept in this many lanes on every instruction set, so that all round alike.
inline constexpr int kSumLanes = 16;
using SampleFloats = hn::CappedTag<float, kSumLanes>;
using SampleInts = hn::RebindToSigned<SampleFloats>;
using Lanes = hn::Vec<SampleFloats>;
inline constexpr int kSampleLanes = hn::MaxLanes(SampleFloats());

HWY_INLINE Lanes each(float value) {
  return hn::Set(SampleFloats(), value);
}
HWY_INLINE Lanes lanes_at(const float* values) {
  return hn::Load(SampleFloats(), values);
}
HWY_INLINE void put(Lanes values, float* into) {
  hn::Store(values, SampleFloats(), into);
}

HWY_INLINE std::uint64_t bits_of(hn::Mask<SampleFloats> mask) {
  std::uint8_t bits[8] = {};
  hn::StoreMaskBits(SampleFloats(), mask, bits);
  return bits[0] | std::uint64_t{bits[1]} << 8U;
}

/// A point or a direction in each lane.
struct Triple {
  Lanes x, y, z;
};
HWY_INLINE Triple each(const float* xyz) {
  return {each(xyz[0]), each(xyz[1]), each(xyz[2])};
}
HWY_INLINE Triple sum(const Triple& a, const Triple& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}
HWY_INLINE Triple difference(const Triple& a, const Triple& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}
HWY_INLINE Triple scaled(const Triple& a, Lanes factor) {
  return {a.x * factor, a.y * factor, a.z * factor};
}
HWY_INLINE Lanes inner(const Triple& a, const Triple& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
HWY_INLINE Triple cross(const Triple& a, const Triple& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
HWY_INLINE Triple unit(const Triple& a) {
  return scaled(a, each(1.0F) / hn::Sqrt(inner(a, a)));
}
HWY_INLINE Triple where(hn::Mask<SampleFloats> keep, const Triple& a) {
  return {hn::IfThenElseZero(keep, a.x), hn::IfThenElseZero(keep, a.y), hn::IfThenElseZero(keep, a.z)};
}
HWY_INLINE Triple triple_at(const PointColumns& columns, int at) {
  return {lanes_at(&columns.x[at]), lanes_at(&columns.y[at]), lanes_at(&columns.z[at])};
}

/// Some numbers for each sample of a block.
template <int kCount>
struct alignas(64) BlockColumns {
  HWY_INLINE Triple triple(int first, int at) const {
    return {lanes_at(&values[first][at]), lanes_at(&values[first + 1][at]), lanes_at(&values[first + 2][at])};
  }
  HWY_INLINE void set(int first, int at, const Triple& triple) {
    put(triple.x, &values[first][at]), put(triple.y, &values[first + 1][at]),
        put(triple.z, &values[first + 2][at]);
  }

  float values[kCount][kSampleBlock];
};

HWY_INLINE bool comes_into(const Box& region, const SurfelColumns::Ball& ball, const LanePose& pose) {
  const auto& [centre, radius] = ball;
  Box moved;
  for (int axis = 0; axis < 3; ++axis) {
    const float* row = pose.move[axis];
    moved.low[axis] = moved.high[axis] =
        row[0] * centre[0] + row[1] * centre[1] + row[2] * centre[2] + row[3];
  }
  return moved.squared_gap(region) <= radius * pose.stretch * radius * pose.stretch;
}

/// A surfel in each lane.
struct Partners {
  Triple point, normal;
  Lanes border, salience;
};

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
/// Four numbers of eight records, from `first` on, with one record in each lane.
HWY_INLINE void transpose_records(const SurfelTable::Record* records, const std::int32_t* chosen, int first,
                                  Lanes (&columns)[4]) {
  const SampleFloats d;
  const auto half = [&](int lane) HWY_ATTR {
    return hn::Load(hn::FixedTag<float, 4>(), reinterpret_cast<const float*>(records + chosen[lane]) + first);
  };
  const auto two = [&](int lane)
                       HWY_ATTR { return hn::Combine(hn::FixedTag<float, 8>(), half(lane + 4), half(lane)); };
#if HWY_TARGET == HWY_AVX2
  const auto row = two;
#else
  const auto row = [&](int lane) HWY_ATTR { return hn::Combine(d, two(lane + 8), two(lane)); };
#endif
  const Lanes rows[4] = {row(0), row(1), row(2), row(3)};
  const Lanes even_low = hn::InterleaveLower(d, rows[0], rows[2]),
              odd_low = hn::InterleaveLower(d, rows[1], rows[3]);
  const Lanes even_high = hn::InterleaveUpper(d, rows[0], rows[2]),
              odd_high = hn::InterleaveUpper(d, rows[1], rows[3]);
  columns[0] = hn::InterleaveLower(d, even_low, odd_low);
  columns[1] = hn::InterleaveUpper(d, even_low, odd_low);
  columns[2] = hn::InterleaveLower(d, even_high, odd_high);
  columns[3] = hn::InterleaveUpper(d, even_high, odd_high);
}
#else
HWY_INLINE void transpose_records(const SurfelTable::Record* records, const std::int32_t* chosen, int first,
                                  Lanes (&columns)[4]) {
  for (int column = 0; column < 4; ++column) {
    HWY_ALIGN float values[kSampleLanes];
    for (int lane = 0; lane < kSampleLanes; ++lane)
      values[lane] = reinterpret_cast<const float*>(records + chosen[lane])[first + column];
    columns[column] = lanes_at(values);
  }
}
#endif

/// Places, and the surfel that the grid has for each, which may be out of reach.
struct Landings : BlockColumns<3> {
  HWY_INLINE Triple place(int at) const { return triple(0, at); }
  HWY_INLINE Partners partners(const SurfelTable& surface, int at) const {
    Lanes low[4], high[4];
    transpose_records(surface.records, records + at, 0, low);
    transpose_records(surface.records, records + at, 4, high);
    return {{low[0], low[1], low[2]}, {low[3], high[0], high[1]}, high[2], high[3]};
  }

  /// `count` is a multiple of kSumLanes.
  HWY_INLINE void find_partners(const SurfelTable& surface, int count) {
    const SampleInts d;
    const GridCells& grid = surface.grid;
    HWY_ALIGN std::int32_t bricks[kSampleBlock], cells[kSampleBlock];
    for (int at = 0; at < count; at += kSampleLanes) {
      auto brick = hn::Zero(d), cell = hn::Zero(d);
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) {
        const Lanes along = (lanes_at(&values[axis][at]) - each(grid.low[axis])) * each(grid.per_unit);
        // Whatever a place outside the grid finds is out of reach.
        const auto whole =
            hn::ConvertTo(d, hn::IfThenElseZero(hn::Abs(along) < each(grid.extent[axis]), along));
        brick = hn::Or(brick, hn::ShiftLeftSame(hn::And(hn::ShiftRight<GridCells::kBrickBits>(whole),
                                                        hn::Set(d, grid.mask[axis])),
                                                grid.shift[axis]));
        cell = hn::Or(cell, hn::ShiftLeftSame(hn::And(whole, hn::Set(d, GridCells::kBrickSide - 1)),
                                              axis * GridCells::kBrickBits));
      }
      hn::Store(brick, d, bricks + at);
      hn::Store(cell, d, cells + at);
    }
    // Plain loads are quicker than gathers on most processors.
    const std::uint32_t* starts = grid.bricks.data();
    const std::int32_t* entries = grid.entries.data();
#pragma GCC unroll 8
    for (int at = 0; at < count; ++at) {
      std::int32_t entry = entries[starts[bricks[at]] + cells[at]];
      asm("" : "+r"(entry));  // Keeps the compiler from building vectors of them one by one.
      records[at] = entry;
    }
    for (int at = 0; at < count; at += kSampleLanes) {
      const auto index = hn::And(hn::Load(d, records + at), hn::Set(d, GridCells::kIndexMask));
      hn::Store(hn::Min(index, hn::Set(d, surface.count)), d, records + at);
    }
  }

  /// Moves a block of samples, and finds their partners. Most samples of most poses have none, so only the
  /// runs of kSumLanes in which some do are kept. Returns the number of samples in those.
  HWY_INLINE int land(const SurfelColumns& samples, int block, const LanePose& pose,
                      const SurfelTable& surface) {
    const int first = block * kSampleBlock;
    const int count =
        std::min(kSampleBlock, (samples.points.size - first + kSumLanes - 1) / kSumLanes * kSumLanes);
    for (int at = 0; at < count; at += kSampleLanes) {
      const Triple point = triple_at(samples.points, first + at);
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis)
        put(inner(each(pose.move[axis]), point) + each(pose.move[axis][3]), &values[axis][at]);
    }
    find_partners(surface, count);
    int kept = 0;
    for (int run = 0; run < count; run += kSumLanes) {
      bool lands = false;
      for (int at = run; at < run + kSumLanes; at += kSampleLanes)
        lands |= !hn::AllTrue(SampleInts(),
                              hn::Load(SampleInts(), records + at) == hn::Set(SampleInts(), surface.count));
      runs[kept] = run;
      kept += lands ? 1 : 0;
    }
    return kept * kSumLanes;
  }

  /// Where in the block the sample of this rank among the kept ones is.
  HWY_INLINE int kept_at(unsigned rank) const {
    return runs[rank / kSumLanes] + static_cast<int>(rank % kSumLanes);
  }

  alignas(64) std::int32_t records[kSampleBlock];
  int runs[kSampleBlock / kSumLanes];
};

HWY_INLINE Triple turned_normal(const SurfelColumns& samples, int at, const LanePose& pose) {
  const Triple normal = triple_at(samples.normals, at);
  const Triple turned = {inner(each(pose.turn[0]), normal), inner(each(pose.turn[1]), normal),
                         inner(each(pose.turn[2]), normal)};
  return pose.keeps_angles ? turned : unit(turned);
}

HWY_INLINE float total_of(const float (&lanes)[kSumLanes]) {
  const hn::CappedTag<float, 4> d;
  HWY_ALIGN float sums[4];
  for (std::size_t at = 0; at < 4; at += hn::Lanes(d)) {
    const auto quarter = [&](int which) HWY_ATTR { return hn::Load(d, lanes + 4 * which + at); };
    hn::Store((quarter(0) + quarter(1)) + (quarter(2) + quarter(3)), d, sums + at);
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/// RowProducts in the making. If they are symmetric, only half are summed.
template <bool kSymmetric>
class ProductSums {
 public:
  HWY_INLINE void add(const BlockColumns<8>& left, const BlockColumns<8>& right, int count) {
    for (int lane = 0; lane < kSumLanes; lane += kSampleLanes) add_row<0>(left, right, lane, count);
  }

  RowProducts totals() const {
    RowProducts products;
    for (int a = 0; a < 8; ++a) {
      for (int b = 0; b < 8; ++b)
        products[a][b] = kSymmetric && b < a ? products[b][a] : total_of(sums_[a][b]);
    }
    return products;
  }

 private:
  template <int kRow>
  HWY_INLINE void add_row(const BlockColumns<8>& left, const BlockColumns<8>& right, int lane, int count) {
    constexpr int kFirst = kSymmetric ? kRow : 0;
    Lanes row[8];
#pragma GCC unroll 8
    for (int b = kFirst; b < 8; ++b) row[b] = lanes_at(&sums_[kRow][b][lane]);
    for (int at = lane; at < count; at += kSumLanes) {
      const Lanes factor = lanes_at(&left.values[kRow][at]);
#pragma GCC unroll 8
      for (int b = kFirst; b < 8; ++b) row[b] += factor * lanes_at(&right.values[b][at]);
    }
#pragma GCC unroll 8
    for (int b = kFirst; b < 8; ++b) put(row[b], &sums_[kRow][b][lane]);
    if constexpr (kRow < 7) add_row<kRow + 1>(left, right, lane, count);
  }

  alignas(64) float sums_[8][8][kSumLanes] = {};
};

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
