// What the SIMD code shares. Highway compiles it once for each instruction set, so the guard is a toggle.
#if defined(PCL_CONCAVE_SUPPORT_SIMD_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PCL_CONCAVE_SUPPORT_SIMD_H
#undef PCL_CONCAVE_SUPPORT_SIMD_H
#else
#define PCL_CONCAVE_SUPPORT_SIMD_H
#endif

#include <hwy/highway.h>

#include "support/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kMaxLanes>;
using Ints = hn::RebindToSigned<Floats>;
using Vector = hn::Vec<Floats>;

HWY_INLINE Vector all(double value) {
  return hn::Set(Floats(), static_cast<float>(value));
}

/// Calls `step` with the start of each vector in a padded() array, in a loop that is unrolled by the padding.
template <class Step>
HWY_INLINE void for_each_vector(std::ptrdiff_t padded_size, const Step& step) {
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(Floats()));
  for (std::ptrdiff_t block = 0; block < padded_size; block += kMaxLanes) {
    for (std::ptrdiff_t lane = 0; lane < kMaxLanes; lane += lanes) step(block + lane);
  }
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
