#include "propose/run_maxima.h"

#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {

void write_run_maxima(const LaneVector<std::uint16_t>& tally, std::vector<std::uint16_t>& maxima) {
  const hn::CappedTag<std::uint16_t, std::size_t{2} * kMaxLanes> d;
  maxima.resize(tally.size() / kTallyRun);
  for (std::size_t run = 0; run < maxima.size(); ++run) {
    const std::uint16_t* votes = &tally[run * kTallyRun];
    auto most = hn::Zero(d);
#pragma GCC unroll 8
    for (std::size_t at = 0; at < kTallyRun; at += hn::Lanes(d))
      most = hn::Max(most, hn::Load(d, votes + at));
    maxima[run] = hn::GetLane(hn::MaxOfLanes(d, most));
  }
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(write_run_maxima);

void find_run_maxima(const LaneVector<std::uint16_t>& tally, std::vector<std::uint16_t>& maxima) {
  HWY_DYNAMIC_DISPATCH(write_run_maxima)(tally, maxima);
}

}  // namespace pcl::concave
#endif
