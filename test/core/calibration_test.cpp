#include <pcl/concave/join_clouds.h>
#include <unistd.h>

#include <fstream>

#include "support/registering.h"

namespace pcl::concave::test {
namespace {

TEST(Calibration, AFileChangesOnlyTheWeightsThatItNames) {
  const std::string path = testing::TempDir() + "weights_" + std::to_string(getpid());
  const auto read = [&](const char* text) {
    std::ofstream(path) << text;
    return Calibration::read(path);
  };
  Calibration expected;
  expected.weight("curves", "facets") = -2.5;
  const Calibration found = read("\xEF\xBB\xBF# Ours\r\n\r\ncurves facets -2.5  # Fitted\r\n");
  for (std::size_t table = 0; table < 4; ++table) EXPECT_EQ(found.table(table), expected.table(table));
  for (const char* text : {"#\ncurves facets", "#\ncurves facets 2,5", "#\ncurves facets nan",
                           "#\ncurves feet 1", "#\npoints bias 1"})
    EXPECT_TRUE(is_refused([&] { read(text); }, "line 2")) << text;
  std::remove(path.c_str());
  EXPECT_TRUE(is_refused([&] { Calibration::read(path); }, "cannot be read"));
}

TEST(Calibration, ReachesPairsAndJoins) {
  const Pair pair = generator::scans(1, 3000);
  const std::vector<CloudView> views = {generator::view(pair.source), generator::view(pair.target)};
  Options options;
  JoinOptions join;
  for (const bool doubts : {false, true}) {
    if (doubts)
      options.calibration.weight("surfaces", "bias") = join.calibration.weight("surfaces", "bias") = -40;
    EXPECT_EQ(run(pair, options).converged, !doubts);
    EXPECT_EQ(join_clouds(views, join).groups, doubts ? 2U : 1U);
  }
}

}  // namespace
}  // namespace pcl::concave::test
