// Scans against floor plans and maps of a city: the time for a scan, and the peak memory.

#include <sys/resource.h>

#include <chrono>
#include <cstdio>

#include "support/city.h"

namespace pcl::concave {
namespace {

/// `draw` gives a scan that is out of place, with its true pose.
void place_scans(const char* name, const Points& map, int scans,
                 const std::function<generator::Pair()>& draw) {
  const generator::Pair first = draw();
  const double plain = register_clouds(generator::view(first.source), generator::view(map)).seconds;
  const auto start = std::chrono::steady_clock::now();
  const PreparedCloud prepared(generator::view(map));
  prepared.prepare_for(generator::view(first.source));
  std::printf("%s, %zu points: %.2f s for one scan, or %.2f s to prepare\n", name, map.size(), plain,
              std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  for (const bool guessed : {false, true}) {
    std::vector<double> seconds;
    int right = 0, wrong = 0, exhaustive = 0;
    for (int scan = 0; scan < scans; ++scan) {
      const generator::Pair pair = draw();
      Options options;
      if (guessed)
        options.guess =
            generator::as_transform(Eigen::Translation3d(0.3, 0.3, 0.1) * pair.target_from_source);
      const Result result = register_clouds(generator::view(pair.source), prepared, options);
      seconds.push_back(result.seconds);
      const double error =
          Spread(pair.source).displacement(generator::as_pose(result.transform), pair.target_from_source);
      (error < 0.5 ? right : wrong) += result.converged ? 1 : 0;
      exhaustive += result.exhaustive ? 1 : 0;
    }
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    std::printf(
        "  %s: %d of %d placed, %d wrongly, %d exhaustive, median %.3f s, longest %.2f s, peak %ld MB\n",
        guessed ? "a guess " : "no guess", right, scans, wrong, exhaustive, median(seconds),
        *std::max_element(seconds.begin(), seconds.end()), usage.ru_maxrss / 1024);
  }
}

void in_city(int blocks, std::size_t points) {
  Random random(7);
  const test::City city(7, blocks);
  const std::string name = "A city of " + std::to_string(blocks * blocks) + " blocks";
  place_scans(name.c_str(), city.map(points, random), 60, [&] { return city.sweep(random); });
}

void on_floor_plan(int wings) {
  Random random(1);
  const generator::FloorPlan plan(1, wings);
  place_scans("A floor plan", plan.map(), 15, [&] {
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
  pcl::concave::on_floor_plan(20);
  pcl::concave::in_city(3, 1'000'000);
  pcl::concave::in_city(8, 1'000'000);
  pcl::concave::in_city(10, 10'000'000);
  pcl::concave::in_city(25, 10'000'000);
}
