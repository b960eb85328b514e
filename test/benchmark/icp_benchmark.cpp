// align() against PCL's ICP, both with default settings, on pairs that start close enough for ICP.

#include <benchmark/benchmark.h>
#include <pcl/registration/concave_registration.h>

#include "pcl_clouds.h"

namespace pcl::concave {
namespace {

template <class Method>
void close_pair(benchmark::State& state) {
  Random random(1);
  generator::Pair pair;
  pair.target_from_source = Eigen::Translation3d(0.02, 0.01, 0) * Eigen::AngleAxisd(0.05, Point::UnitY());
  pair.target = generator::scan_object(1, Point::UnitZ(), state.range(0), random);
  pair.source = generator::moved(generator::scan_object(1, Point::UnitZ(), state.range(0), random),
                                 pair.target_from_source.inverse());
  const auto source = generator::as_cloud(pair.source), target = generator::as_cloud(pair.target);
  while (state.KeepRunning()) {
    Method registration;
    registration.setInputSource(source);
    registration.setInputTarget(target);
    PointCloud<PointXYZ> moved;
    registration.align(moved);
    state.PauseTiming();
    state.counters["error"] = pair.error(generator::answer_of(registration));
    state.ResumeTiming();
  }
}

void sizes(benchmark::internal::Benchmark* run) {
  run->Arg(400)->Arg(1000)->Arg(10'000)->Arg(100'000)->UseRealTime()->Unit(benchmark::kMillisecond);
}

using Icp = IterativeClosestPoint<PointXYZ, PointXYZ>;
using Concave = ConcaveRegistration<PointXYZ, PointXYZ>;
BENCHMARK_TEMPLATE(close_pair, Icp)->Apply(sizes);
BENCHMARK_TEMPLATE(close_pair, Concave)->Apply(sizes);

}  // namespace
}  // namespace pcl::concave

BENCHMARK_MAIN();
