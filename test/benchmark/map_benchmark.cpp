// Scans of a town against maps of it, as they are and prepared: the time for a scan, and the peak memory.

#include <sys/resource.h>

#include <cstdio>

#include "support/scenes.h"

namespace pcl::concave {
namespace {

constexpr int kScans = 15;
constexpr double kScanSide = 60;

void place_scans(double side) {
  Random random(1);
  const Points map = test::town(1, {0, 0}, side, random);
  const PreparedCloud prepared(generator::view(map));
  for (const bool guessed : {false, true}) {
    std::vector<double> plain_seconds, prepared_seconds;
    int right = 0;
    for (int scan = 0; scan < kScans; ++scan) {
      const double x = random.uniform(0, side - kScanSide), y = random.uniform(0, side - kScanSide);
      const generator::Pair pair = test::scrambled(test::town(1, {x, y}, kScanSide, random), {}, random);
      Options options;
      if (guessed)
        options.guess =
            generator::as_transform(Eigen::Translation3d(0.5, 0.5, 0.2) * pair.target_from_source);
      const Result result = register_clouds(generator::view(pair.source), generator::view(map), options);
      plain_seconds.push_back(result.seconds);
      prepared_seconds.push_back(register_clouds(generator::view(pair.source), prepared, options).seconds);
      const double error =
          Spread(pair.source).displacement(generator::as_pose(result.transform), pair.target_from_source);
      right += result.converged && error < 0.5 ? 1 : 0;
    }
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    const double plain = median(plain_seconds), ready = median(prepared_seconds);
    std::printf("%7zu points, %s: %d of %d right, %.3f s, prepared %.3f s, ratio %.1f, peak %ld MB\n",
                map.size(), guessed ? "a guess " : "no guess", right, kScans, plain, ready, plain / ready,
                usage.ru_maxrss / 1024);
  }
}

}  // namespace
}  // namespace pcl::concave

int main() {
  // The smaller first, since the peak never falls.
  for (const double points : {50'000, 500'000}) pcl::concave::place_scans(std::sqrt(points));
}
