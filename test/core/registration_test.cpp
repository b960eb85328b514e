#include <thread>

#include "support/control.h"
#include "support/registering.h"

namespace pcl::concave::test {
namespace {

using generator::scans;
using generator::shapes;

TEST(Registration, AlignsScansUnderEachModel) {
  for (const Model model : {Model::Rigid, Model::Yaw, Model::Similarity, Model::AxisScale, Model::Affine}) {
    for (int seed = 1; seed <= 3; ++seed) {
      const Pair pair = scans(seed, 6000, model);
      EXPECT_TRUE(aligns(pair, run(pair, with_model(model))))
          << "model " << static_cast<int>(model) << ", seed " << seed;
    }
  }
}

TEST(Registration, RotationsAreOrthonormalToTheLastDigits) {
  for (const Model model : {Model::Rigid, Model::Yaw, Model::Similarity}) {
    const Eigen::Matrix3d linear = as_pose(run(scans(1, 6000, model), with_model(model)).transform).linear();
    const double scale = model == Model::Similarity ? linear.col(0).norm() : 1;
    EXPECT_TRUE((linear.transpose() * linear / (scale * scale)).isIdentity(1e-13)) << static_cast<int>(model);
  }
}

TEST(Registration, AlignsShapesAmongOutliersWithAndWithoutACount) {
  for (const Model model : {Model::Rigid, Model::Yaw, Model::Similarity, Model::AxisScale, Model::Affine}) {
    for (const int dimension : {2, 3}) {
      const Pair pair = shapes(dimension, {model, dimension});
      Options options = with_model(model);
      const Result estimated = run(pair, options);
      SCOPED_TRACE(testing::Message() << "model " << static_cast<int>(model) << " in " << dimension << "D");
      EXPECT_TRUE(aligns(pair, estimated, 0.02));
      EXPECT_NEAR(static_cast<double>(estimated.pairs.size()), static_cast<double>(pair.matches), 12);
      options.matches = pair.matches;
      const Result told = run(pair, options);
      EXPECT_TRUE(aligns(pair, told));
      EXPECT_EQ(told.pairs.size(), pair.matches);
      EXPECT_LE(told.lower_bound, told.energy);
    }
  }
}

TEST(Registration, AlignsCopiesOfPointsThatFormNoSurface) {
  Random random(1);
  for (const int dimension : {2, 3}) {
    for (const std::size_t count : {4, 5, 20, 250, 1000, 20'000}) {
      Pair pair{generator::scatter(count, dimension, random),
                {},
                generator::random_pose(Model::Rigid, dimension, random)};
      pair.target = generator::moved(pair.source, pair.target_from_source);
      EXPECT_TRUE(aligns(pair, run(pair), 1e-6)) << count << " points in " << dimension << "D";
    }
  }
}

TEST(Registration, EstimatesTheOverlapAndKeepsOneThatIsGiven) {
  const Pair pair = scans(4, 6000);
  EXPECT_NEAR(run(pair).overlap, 2.0 / 3, 0.12);
  Options options;
  options.overlap = 0.5;
  const Result result = run(pair, options);
  EXPECT_TRUE(aligns(pair, result));
  EXPECT_EQ(result.pairs.size(), (std::min(result.source_sample_size, result.target_sample_size) + 1) / 2);
}

TEST(Registration, ScaleRangeIsInTheCallersUnits) {
  Pair pair = scans(5, 6000);
  pair.source = generator::moved(pair.source, Pose(Eigen::Scaling(1000.0)));
  pair.target_from_source.scale(0.001);
  Options options = with_model(Model::Similarity);
  options.min_scale = 1e-4;
  options.max_scale = 0.5;
  EXPECT_TRUE(aligns(pair, run(pair, options)));
}

TEST(Registration, AnswerIsTheSameOnAnyNumberOfThreads) {
  const Pair shape = shapes(6, {Model::Similarity, 2, 30, 0.5, 0.03});
  for (const auto& [pair, search] :
       {std::pair(scans(6, 4000), Search::Auto), std::pair(shape, Search::Auto),
        std::pair(shape, Search::Simplicial), std::pair(shape, Search::Certified)}) {
    Options options = with_model(Model::Similarity);
    options.search = search;
    options.threads = 1;
    const Result alone = run(pair, options);
    options.threads = 5;
    const Result shared = run(pair, options);
    EXPECT_EQ(std::tie(alone.transform, alone.energy, alone.lower_bound, alone.nodes),
              std::tie(shared.transform, shared.energy, shared.lower_bound, shared.nodes));
  }
}

TEST(Registration, NoTimeStillGivesAFinitePose) {
  for (const Search search : {Search::Auto, Search::Simplicial, Search::Certified}) {
    Options options;
    options.search = search;
    options.time_limit = 0;
    const Result result = run(scans(7, 2000), options);
    EXPECT_EQ(result.stop, Stop::TimeLimit);
    EXPECT_FALSE(result.converged);
    EXPECT_TRUE(generator::as_pose(result.transform).matrix().allFinite());
    EXPECT_TRUE(std::isfinite(result.lower_bound) && result.lower_bound <= result.energy);
  }
}

TEST(Registration, ALongStepRepeatsTheLastReportOnTheCallersThreadAlone) {
  std::vector<std::string> stages;
  Options options;
  options.progress = [&](const Progress& progress) { stages.emplace_back(progress.stage); };
  const Control control(options);
  control.report({"refining"});
  const double end = control.seconds() + 0.15;
  std::thread([&] {
    while (!control.interrupted() && control.seconds() < end) std::this_thread::yield();
  }).join();
  EXPECT_EQ(stages.size(), 1U);
  EXPECT_FALSE(control.interrupted());
  EXPECT_EQ(stages, (std::vector<std::string>{"refining", "refining"}));
}

TEST(Registration, RefusesBadInputByName) {
  const Pair pair = shapes(8, {Model::Rigid, 3, 10, 0});
  const std::vector<std::pair<std::function<void(Options&)>, std::string>> cases = {
      {[](Options& o) { o.matches = 11; }, "more matches (11)"},
      {[](Options& o) { o.matches = 2; }, "at least 3"},
      {[](Options& o) { o.overlap = 1.5; }, "overlap"},
      {[](Options& o) { o.overlap = NAN; }, "overlap"},
      {[](Options& o) { o.overlap = 1, o.matches = 5; }, "not both"},
      {[](Options& o) { o.min_scale = 2; }, "inverted"},
      {[](Options& o) { o.min_scale = 0; }, "positive"},
      {[](Options& o) { o.guess[3] = NAN; }, "the guess"},
      {[](Options& o) { o.guess[12] = 4; }, "last row"},
      {[](Options& o) { o.time_limit = -1; }, "time limit"},
      {[](Options& o) { o.search = Search::Certified, o.model = Model::Affine; }, "certified search covers"},
      {[](Options& o) { o.search = Search::Simplicial, o.model = Model::Affine; }, "3D affine"},
      {[](Options& o) { o.search = Search::Simplicial, o.simplicial.regularised = true; }, "regularised"}};
  for (const auto& [spoil, cause] : cases) {
    Options options;
    spoil(options);
    EXPECT_TRUE(is_refused([&] { run(pair, options); }, cause));
  }
  EXPECT_TRUE(is_refused([&] { run({{}, pair.target}); }, "source has no points"));
  EXPECT_TRUE(is_refused([&] { run({pair.source, {Point::Ones(), Point::Zero()}}); }, "the target has 2"));
  EXPECT_TRUE(is_refused([&] { run({Points(9, Point::Constant(NAN)), pair.target}); }, "the source has 0"));
  const CloudView endless(pair.source.front().data(), kMaxPoints + 1);
  EXPECT_TRUE(is_refused([&] { register_clouds(endless, endless); }, "the limit is"));
}

}  // namespace
}  // namespace pcl::concave::test
