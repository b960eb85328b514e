#include "neighbours/bit_grid.h"

#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {

std::uint64_t gather_bits(const BitGrid& grid, const PointColumns& samples, int block,
                          const LanePose& into_cells) {
  const Floats d;
  const Ints di;
  const int first = block * SurfelColumns::kBlock,
            count = std::min(SurfelColumns::kBlock, samples.size - first);
  const auto* words = reinterpret_cast<const std::int32_t*>(grid.words.data());
  std::uint64_t bits = 0;
  for (int at = 0; at < count; at += static_cast<int>(hn::Lanes(d))) {
    const Vector x = hn::Load(d, &samples.x[first + at]), y = hn::Load(d, &samples.y[first + at]),
                 z = hn::Load(d, &samples.z[first + at]);
    auto cell = hn::Zero(di);
    for (int axis = 2; axis >= 0; --axis) {
      const float* row = into_cells.move[axis];
      const Vector along = all(row[0]) * x + all(row[1]) * y + all(row[2]) * z + all(row[3]);
      const auto inside = hn::And(along > all(0), along < all(grid.sides[axis]));
      cell = cell * hn::Set(di, grid.sides[axis]) + hn::ConvertTo(di, hn::IfThenElseZero(inside, along));
    }
    const auto word = hn::GatherIndex(di, words, hn::ShiftRight<5>(cell));
    std::uint8_t found[8] = {};
    hn::StoreMaskBits(di, hn::TestBit(word, hn::Set(di, 1) << hn::And(cell, hn::Set(di, 31))), found);
    bits |= (found[0] | std::uint64_t{found[1]} << 8U) << at;
  }
  return bits & UINT64_MAX >> (SurfelColumns::kBlock - count);
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(gather_bits);

std::uint64_t read_bits(const BitGrid& grid, const PointColumns& samples, int block,
                        const LanePose& into_cells) {
  return HWY_DYNAMIC_DISPATCH(gather_bits)(grid, samples, block, into_cells);
}

}  // namespace pcl::concave
#endif
