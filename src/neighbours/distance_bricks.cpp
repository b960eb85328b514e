#include "neighbours/distance_bricks.h"

#include <cstring>

#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {

/// The distances, in steps of 1 / `steps_per_cell` and up to `reach`, from the places that each cell stands
/// for to the nearest of the boxes. Those are in cells, from the first cell's centre. Each row of `steps` has
/// kMaxLanes entries.
void measure_brick(const std::vector<Box>& boxes, const DistanceBricks::Sizes& span, float reach,
                   float steps_per_cell, std::uint8_t* steps) {
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  constexpr int kMostRows = 11 * 11;
  HWY_ALIGN float least[kMostRows * kMaxLanes];
  const int entries = span[1] * span[2] * kMaxLanes;
  const float farthest = reach * reach;
  std::fill_n(least, entries, farthest);
  for (const Box& box : boxes) {
    HWY_ALIGN float squared[3][kMaxLanes];
    for (int axis = 0; axis < 3; ++axis) {
      for (int at = 0; at < kMaxLanes; at += lanes) {
        const Vector place = hn::Iota(d, static_cast<float>(at));
        const Vector gap = hn::Max(
            hn::Zero(d), hn::Max(hn::Set(d, box.low[axis]) - place, place - hn::Set(d, box.high[axis])));
        hn::Store(gap * gap, d, &squared[axis][at]);
      }
    }
    const auto first = [&](int axis) { return static_cast<int>(std::max(0.0F, box.low[axis] - reach + 1)); };
    const auto end = [&](int axis) {
      return std::min(span[axis], static_cast<int>(box.high[axis] + reach + 1));
    };
    const int first_y = first(1), end_y = end(1), end_z = end(2);
    for (int z = first(2); z < end_z; ++z) {
      for (int x = 0; x < kMaxLanes; x += lanes) {
        const Vector along = hn::Load(d, &squared[0][x]) + hn::Set(d, squared[2][z]);
        for (int y = first_y; y < end_y; ++y) {
          float* row = &least[(z * span[1] + y) * kMaxLanes + x];
          hn::Store(hn::Min(hn::Load(d, row), along + hn::Set(d, squared[1][y])), d, row);
        }
      }
    }
  }
  const hn::Rebind<std::uint8_t, Floats> bytes;
  for (int at = 0; at < entries; at += lanes) {
    const Vector distance = hn::Sqrt(hn::Load(d, least + at)) * hn::Set(d, steps_per_cell);
    hn::StoreU(hn::DemoteTo(bytes, hn::ConvertTo(Ints(), distance)), bytes, steps + at);
  }
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(measure_brick);

DistanceBricks::DistanceBricks(const BoxTree& cloud, int axes, double cell_size, double step, double reach)
    : dimension(axes),
      cell(cell_size),
      quantum(step),
      cloud_(cloud),
      reach_(static_cast<float>(std::min(reach, UINT8_MAX * step) / cell_size)) {
  const Sizes sides = window(dimension);
  int count = 1;
  for (int axis = dimension - 1; axis >= 0; --axis) {
    const double margin = (std::ceil(reach_) + sides[axis] + 1) * cell;
    low[axis] = cloud.bounds().low[axis] - margin;
    last[axis] = static_cast<int>((cloud.bounds().high[axis] - low[axis]) / cell + reach_) + 1;
    span_[axis] = kBrickSide + sides[axis] - 1;
    brick_strides[axis] = count;
    count *= last[axis] / kBrickSide + 1;
  }
  // In 3D a brick holds its cells once for each x at which a window can start, as rows of one window's width.
  // In 2D it holds them once, which is what keeps a fine grid in the cache. A spare row takes the reads that
  // run over.
  byte_strides = {sides[0] * span_[1] * span_[2], sides[0], sides[0] * span_[1]};
  if (dimension == 2) byte_strides = {1, kMaxLanes, 0};
  far_brick_.assign(dimension == 2 ? kMaxLanes * (span_[1] + 1) : kBrickSide * byte_strides[0],
                    static_cast<std::uint8_t>(std::min<double>(UINT8_MAX, reach_ * cell / quantum)));
  bricks_ = std::vector<std::atomic<const std::uint8_t*>>(count);
}

DistanceBricks::~DistanceBricks() {
  forget();
}

void DistanceBricks::forget() {
  for (auto slot = bricks_.begin(); bytes_ > 0; ++slot) {
    const std::uint8_t* made = slot->load(std::memory_order_relaxed);
    if (made == nullptr || made == far_brick_.data()) continue;
    delete[] made;
    *slot = nullptr;
    bytes_ -= far_brick_.size();
  }
}

const std::uint8_t* DistanceBricks::make_brick(int index) const {
  // In cells. Points closer together than the grain are measured as the box around them.
  constexpr float kGrain = 1.0F, kRounding = 0.02F;
  std::array<double, 3> centre{};
  Box region{{0, 0, 0}, {0, 0, 0}};
  for (int axis = 0, rest = index; axis < dimension; rest %= brick_strides[axis++]) {
    const int first = rest / brick_strides[axis] * kBrickSide;
    centre[axis] = low[axis] + (first + 1) * cell;
    region.low[axis] = static_cast<float>(centre[axis] - cell);
    region.high[axis] = static_cast<float>(centre[axis] + span_[axis] * cell);
  }
  thread_local std::vector<Box> boxes;
  cloud_.cover(region, static_cast<float>((reach_ + kRounding) * cell), static_cast<float>(kGrain * cell),
               boxes);
  if (boxes.empty()) return bricks_[index] = far_brick_.data();
  for (Box& box : boxes) {
    for (int axis = 0; axis < 3; ++axis) {
      box.low[axis] = static_cast<float>((box.low[axis] - centre[axis]) * (1 / cell)) - (1 + kRounding);
      box.high[axis] = static_cast<float>((box.high[axis] - centre[axis]) * (1 / cell)) + (1 + kRounding);
    }
  }
  std::uint8_t steps[kMaxLanes * kMaxLanes * kMaxLanes];
  HWY_DYNAMIC_DISPATCH(measure_brick)(boxes, span_, reach_, static_cast<float>(cell / quantum), steps);

  auto* made = new std::uint8_t[far_brick_.size()];
  if (dimension == 2) {
    std::fill_n(std::copy_n(steps, span_[1] * kMaxLanes, made), kMaxLanes, 0);
  } else {
    constexpr int kWidth = window(3)[0];
    std::uint8_t* next = made;
    for (int x = 0; x < kBrickSide; ++x) {
      for (int row = 0; row < span_[1] * span_[2]; ++row, next += kWidth)
        std::memcpy(next, &steps[row * kMaxLanes + x], kWidth);
    }
  }
  const std::uint8_t* earlier = nullptr;
  if (!bricks_[index].compare_exchange_strong(earlier, made)) {  // Another thread made the same brick.
    delete[] made;
    return earlier;
  }
  bytes_ += far_brick_.size();
  return made;
}

}  // namespace pcl::concave
#endif
