#include "propose/run_maxima.h"

#include <algorithm>

#include "support/each_target.h"
#include "support/random.h"

namespace pcl::concave::test {
namespace {

TEST_P(EachTarget, RunMaximaSeeEveryEntryAndAllSixteenBits) {
  Random random(1);
  LaneVector<std::uint16_t> tally(kTallyRun * kTallyRun);
  std::vector<std::uint16_t> planted(kTallyRun), maxima;
  for (std::size_t run = 0; run < kTallyRun; ++run) {
    planted[run] = static_cast<std::uint16_t>(random.uniform(0, 65536));
    std::generate_n(&tally[run * kTallyRun], kTallyRun,
                    [&] { return static_cast<std::uint16_t>(random.uniform(0, planted[run])); });
    tally[run * kTallyRun + run] = planted[run];
  }
  find_run_maxima(tally, maxima);
  EXPECT_EQ(maxima, planted);
}

}  // namespace
}  // namespace pcl::concave::test
