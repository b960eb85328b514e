#include "place/page.h"

#include <algorithm>

#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {

void list_hits(const Page& page, const Expectation& expected, int turn, int to_beat, std::vector<Hit>& hits) {
  constexpr int kRows = 4, kMostBytes = 64;
  const hn::CappedTag<std::uint8_t, kMostBytes> d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const std::size_t earlier = hits.size();
  for (int y = 0; y < Page::kSide; y += kRows) {
    for (int x = 0; x < Page::kSide; x += lanes) {
      const std::uint8_t* centres = &page.coarse[(Page::kMargin + y) * Page::kStride + Page::kMargin + x];
      hn::Vec<decltype(d)> scores[kRows];
      const auto count = [&](int offset, std::uint8_t bit, auto step) HWY_ATTR {
#pragma GCC unroll 4
        for (int row = 0; row < kRows; ++row) {
          const auto cells = hn::LoadU(d, centres + offset + row * Page::kStride);
          scores[row] = hn::IfThenElse(hn::TestBit(cells, hn::Set(d, bit)), scores[row] + step, scores[row]);
        }
      };
      for (auto& row : scores) row = hn::Set(d, static_cast<std::uint8_t>(expected.clear.size()));
      for (const auto& [offset, bit] : expected.marked) count(offset, bit, hn::Set(d, 1));
      for (const int offset : expected.clear) count(offset, Page::kStanding, hn::Set(d, UINT8_MAX));
      for (int row = 0; row < kRows; ++row) {
        if (hn::AllFalse(d, scores[row] > hn::Set(d, static_cast<std::uint8_t>(to_beat)))) continue;
        HWY_ALIGN std::uint8_t found[kMostBytes];
        hn::Store(scores[row], d, found);
        for (int lane = 0; lane < lanes; ++lane) {
          if (found[lane] > to_beat) hits.push_back({found[lane], x + lane, y + row, turn});
        }
      }
    }
  }
  // Their order must not depend on the width of a vector.
  std::sort(hits.begin() + static_cast<std::ptrdiff_t>(earlier), hits.end(),
            [](const Hit& a, const Hit& b) { return a.y * Page::kSide + a.x < b.y * Page::kSide + b.x; });
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(list_hits);

void sweep_page(const Page& page, const Expectation& expected, int turn, int to_beat,
                std::vector<Hit>& hits) {
  HWY_DYNAMIC_DISPATCH(list_hits)(page, expected, turn, to_beat, hits);
}

}  // namespace pcl::concave
#endif
