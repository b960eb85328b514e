#include "neighbours/point_runs.h"

#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {

void search_runs(const PointRuns& runs, const std::vector<Neighbourhood>& neighbourhoods,
                 std::vector<RunQuery>& queries) {
  // The low bits of a squared distance give way to the rank of its run, and to its place in that.
  constexpr int kTagMask = 16 * PointRuns::kLongest - 1;
  static_assert(Neighbourhood::kMostPoints <= 16);
  const Floats d;
  const Ints di;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const float *xs = runs.points.x.data(), *ys = runs.points.y.data(), *zs = runs.points.z.data();
  const int* starts = runs.starts.data();
  for (RunQuery& query : queries) {
    if (query.index < 0) continue;
    const Neighbourhood& around = neighbourhoods[query.index];
    const Vector from[] = {hn::Set(d, query.place[0]), hn::Set(d, query.place[1]),
                           hn::Set(d, query.place[2])};
    auto least = hn::Set(di, INT32_MAX);
    for (int rank = 0; rank < around.count; ++rank) {
      const int first = starts[around.places[rank]], length = starts[around.places[rank] + 1] - first;
      int at = 0;
      // It reads on to the same end on every instruction set. What follows a run are real points too.
      do {
        for (int lane = 0; lane < kMaxLanes; lane += lanes, at += lanes) {
          const Vector x = hn::LoadU(d, xs + first + at) - from[0],
                       y = hn::LoadU(d, ys + first + at) - from[1],
                       z = hn::LoadU(d, zs + first + at) - from[2];
          const auto squared = hn::AndNot(hn::Set(di, kTagMask), hn::BitCast(di, x * x + y * y + z * z));
          least =
              hn::Min(least, hn::Or(squared, hn::Iota(di, 0) + hn::Set(di, rank * PointRuns::kLongest + at)));
        }
      } while (at < length);
    }
    const int tag = hn::GetLane(hn::MinOfLanes(di, least)) & kTagMask;
    query.index = starts[around.places[tag / PointRuns::kLongest]] + tag % PointRuns::kLongest;
  }
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(search_runs);

void find_nearest_in_runs(const PointRuns& runs, const std::vector<Neighbourhood>& neighbourhoods,
                          std::vector<RunQuery>& queries) {
  HWY_DYNAMIC_DISPATCH(search_runs)(runs, neighbourhoods, queries);
}

}  // namespace pcl::concave
#endif
