// Scans against floor plans and maps of a town, as they are and prepared: the time for a scan, and the peak
// memory.

#include <sys/resource.h>

#include <cstdio>

#include "floor_plan.h"
#include "support/scenes.h"

namespace pcl::concave {
namespace {

constexpr int kScans = 15;
constexpr double kScanSide = 60;

/// `draw` gives a scan that is out of place, with its true pose.
void place_scans(const Points& map, const std::function<generator::Pair()>& draw) {
  const PreparedCloud prepared(generator::view(map));
  for (const bool guessed : {false, true}) {
    std::vector<double> plain_seconds, prepared_seconds;
    int right = 0, exhaustive = 0;
    for (int scan = 0; scan < kScans; ++scan) {
      const generator::Pair pair = draw();
      Options options;
      if (guessed)
        options.guess =
            generator::as_transform(Eigen::Translation3d(0.3, 0.3, 0.1) * pair.target_from_source);
      const Result result = register_clouds(generator::view(pair.source), generator::view(map), options);
      plain_seconds.push_back(result.seconds);
      prepared_seconds.push_back(register_clouds(generator::view(pair.source), prepared, options).seconds);
      const double error =
          Spread(pair.source).displacement(generator::as_pose(result.transform), pair.target_from_source);
      right += result.converged && error < 0.5 ? 1 : 0;
      exhaustive += result.exhaustive ? 1 : 0;
    }
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    const double plain = median(plain_seconds), ready = median(prepared_seconds);
    std::printf(
        "%7zu points, %s: %d of %d right, %d exhaustive, %.3f s, prepared %.3f s, ratio %.1f, peak %ld MB\n",
        map.size(), guessed ? "a guess " : "no guess", right, kScans, exhaustive, plain, ready, plain / ready,
        usage.ru_maxrss / 1024);
  }
}

void in_town(double side) {
  Random random(1);
  place_scans(test::town(1, {0, 0}, side, random), [&] {
    const double x = random.uniform(0, side - kScanSide), y = random.uniform(0, side - kScanSide);
    return test::scrambled(test::town(1, {x, y}, kScanSide, random), {}, random);
  });
}

void on_floor_plan(int wings) {
  Random random(1);
  const generator::FloorPlan plan(1, wings);
  place_scans(plan.map(), [&] {
    const Pose pose = generator::random_pose(Model::Rigid, 2, random);
    return generator::Pair{
        generator::moved(plan.sweep(random.below(plan.rooms()), random), pose.inverse()), {}, pose};
  });
}

}  // namespace
}  // namespace pcl::concave

int main() {
  // By rising memory, since the peak never falls.
  pcl::concave::on_floor_plan(2);
  pcl::concave::in_town(std::sqrt(50'000));
  pcl::concave::on_floor_plan(20);
  pcl::concave::in_town(std::sqrt(500'000));
}
