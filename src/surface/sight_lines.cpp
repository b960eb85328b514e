#include "surface/sight_lines.h"

#include <utility>

#include "neighbours/landing_steps.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

// In voxels.
/// A ray is clear of its own patch after this, and a patch that far from its start is another surface.
constexpr float kOwnPatch = 3;
constexpr float kOtherSurface = 2;
/// The disc that covers a voxel's share of a surface.
constexpr float kSurfelRadius = 0.78F;
/// Floats resolve no finer steps along a ray than this share of it.
constexpr float kFinestStep = 1e-4F;

/// The rays from a block of places.
struct Rays : BlockColumns<9> {
  static constexpr int kStart = 0, kWay = 3, kAlong = 6, kEnd = 7, kIndex = 8;

  HWY_INLINE void aim(const PointColumns& places, int first, const SightTerms& terms) {
    for (int at = 0; at < kSampleBlock && first + at < places.size; at += kSampleLanes) {
      const Triple start = triple_at(places, first + at), to_eye = difference(each(terms.eye), start);
      Lanes end = hn::Sqrt(inner(to_eye, to_eye));
      set(kStart, at, start);
      set(kWay, at, where(end > each(0.0F), scaled(to_eye, each(1.0F) / end)));
      for (int axis = 0; axis < 3; ++axis) {
        const Lanes from = lanes_at(&values[kStart + axis][at]), way = lanes_at(&values[kWay + axis][at]);
        const Lanes room = hn::IfThenElse(way < each(0.0F), from - each(terms.region.low[axis]),
                                          each(terms.region.high[axis]) - from);
        end = hn::IfThenElse(end * hn::Abs(way) > room, room / hn::Abs(way), end);
      }
      put(each(kOwnPatch * terms.voxel), &values[kAlong][at]);
      put(end, &values[kEnd][at]);
      put(hn::Iota(SampleFloats(), static_cast<float>(first + at)), &values[kIndex][at]);
    }
  }

  HWY_INLINE void copy(int slot, const Rays& from, int at) {
#pragma GCC unroll 9
    for (int kind = 0; kind <= kIndex; ++kind) values[kind][slot] = from.values[kind][at];
  }

  /// Moves the first `count` on. Gives a bit for each that has met a surface, and for each that has ended
  /// either way.
  HWY_INLINE std::pair<std::uint64_t, std::uint64_t> step(int count, const SurfelTable& surface,
                                                          const SightTerms& terms) {
    const int padded_count = (count + kSumLanes - 1) / kSumLanes * kSumLanes;
    Landings landings;
    for (int at = 0; at < padded_count; at += kSampleLanes)
      landings.set(0, at, sum(triple(kStart, at), scaled(triple(kWay, at), lanes_at(&values[kAlong][at]))));
    landings.find_partners(surface, padded_count);
    std::uint64_t blocked = 0, arrived = 0;
    for (int at = 0; at < count; at += kSampleLanes) {
      const Partners partner = landings.partners(surface, at);
      const Triple offset = difference(landings.place(at), partner.point);
      const Lanes gap = hn::Min(hn::Sqrt(inner(offset, offset)), each(terms.reach)),
                  disc = each(kSurfelRadius * terms.voxel);
      const Lanes depth = inner(partner.normal, difference(triple(kStart, at), partner.point));
      const Lanes along = lanes_at(&values[kAlong][at]), end = lanes_at(&values[kEnd][at]);
      const auto solid = hn::And(gap < disc, partner.border == each(0.0F));
      blocked |=
          bits_of(hn::And(hn::And(solid, along < end), hn::Abs(depth) > each(kOtherSurface * terms.voxel)))
          << at;
      const Lanes next = along + hn::Max(hn::Max(gap - disc, disc), each(kFinestStep) * along);
      arrived |= bits_of(hn::Not(next < end)) << at;
      put(next, &values[kAlong][at]);
    }
    const std::uint64_t real = UINT64_MAX >> (kSampleBlock - count);
    return {blocked & real, (blocked | arrived) & real};
  }
};

}  // namespace

// The rays step together, and waiting ones take the slots of those that end.
std::vector<int> march_rays(const PointColumns& places, const SurfelTable& surface, const SightTerms& terms) {
  std::vector<int> hidden;
  Rays marching{}, waiting{};
  marching.aim(places, 0, terms);
  for (int count = std::min(places.size, kSampleBlock), next = count; count > 0;) {
    for (auto [blocked, ended] = marching.step(count, surface, terms); ended != 0;) {
      const int slot = 63 - __builtin_clzll(ended);
      ended ^= std::uint64_t{1} << slot;
      if ((blocked >> slot & 1U) != 0)
        hidden.push_back(static_cast<int>(marching.values[Rays::kIndex][slot]));
      if (next == places.size) {
        marching.copy(slot, marching, --count);
        continue;
      }
      if (next % kSampleBlock == 0) waiting.aim(places, next, terms);
      marching.copy(slot, waiting, next++ % kSampleBlock);
    }
  }
  return hidden;
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(march_rays);

std::vector<int> trace_sight_lines(const PointColumns& places, const SurfelTable& surface,
                                   const SightTerms& terms) {
  return HWY_DYNAMIC_DISPATCH(march_rays)(places, surface, terms);
}

}  // namespace pcl::concave
#endif
