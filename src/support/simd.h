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

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
