// How the time of a join grows from 100 generated scans to 1,000, in order and shuffled.

#include <sys/resource.h>

#include <algorithm>
#include <cstdio>

#include "surveys.h"

namespace pcl::concave {
namespace {

double timed_join(std::size_t count, bool shuffled) {
  generator::Survey survey = generator::flight(1, count, static_cast<std::size_t>(std::sqrt(count)));
  Random random(1);
  if (shuffled) survey.shuffle(random);
  JoinOptions options;
  options.ordered = !shuffled;
  const JoinResult result = join_clouds(survey.views(), options);
  const std::vector<double> errors = survey.errors(result);
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  std::printf(
      "%4zu scans, %s: %6.1f s, %zu links, %zu groups, largest error %.2f, peak memory so far %ld MB\n",
      count, shuffled ? "shuffled" : "in order", result.seconds, result.links.size(), result.groups,
      *std::max_element(errors.begin(), errors.end()), usage.ru_maxrss / 1024);
  std::fflush(stdout);
  return result.seconds;
}

}  // namespace
}  // namespace pcl::concave

int main() {
  using pcl::concave::timed_join;
  const double few[] = {timed_join(100, false), timed_join(100, true)};
  for (const bool shuffled : {false, true})
    std::printf("time grows %.1f times\n", timed_join(1000, shuffled) / few[shuffled ? 1 : 0]);
}
