#include <map>
#include <thread>

#include "support/probing.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

struct Traced {
  explicit Traced(const Pair& pair, Options options = {}) {
    options.trace = [&, caller = std::this_thread::get_id()](const TraceRecord& record) {
      EXPECT_EQ(std::this_thread::get_id(), caller);
      records.push_back(record);
    };
    result = run(pair, options);
  }

  std::string stages_of(const std::string& variant) const {
    std::string stages;
    for (const TraceRecord& record : records)
      stages += record.variant == variant ? record.stage + std::string(" ") : "";
    return stages;
  }

  std::vector<TraceRecord> records;
  Result result;
};

TEST(Trace, TellsEachStageOfAnEasyPairAndWhyItsPoseWon) {
  const Pair pair = generator::scans(1, 4000);
  const Traced traced(pair);
  EXPECT_EQ(traced.stages_of("as_given"),
            "prepare guess propose shortlist refine decide matching final_fit verdict ");
  double seconds = 0;
  for (const TraceRecord& record : traced.records) seconds += record.seconds;
  EXPECT_GT(seconds, 0);
  EXPECT_LE(seconds, traced.result.seconds);
  const TraceRecord &shortlist = traced.records.at(3), &verdict = traced.records.back();
  EXPECT_GT(shortlist.proposed, shortlist.kept);
  EXPECT_EQ(verdict.note, "it is likely, and has no rival");
  EXPECT_LT(pair.error(verdict.leaders.at(0).transform), 0.02);
  EXPECT_GT(pair.error(verdict.leaders.at(1).transform), 0.1);
  for (const TracedPose& pose : verdict.leaders) {
    double sum = 0;
    for (const TracedPose::Term& term : pose.terms) sum += term.weight * term.value;
    EXPECT_NEAR(pose.log_odds, sum, 1e-9);
  }
  EXPECT_NE(to_string(verdict).find("1. log odds"), std::string::npos);
}

TEST(Trace, SpeaksInTheCallersOrderAndUnits) {
  const Pair small = generator::scans(2, 4000);
  const Pose enlarge(Eigen::Scaling(1000.0));
  const Pair large{generator::moved(small.source, enlarge), generator::moved(small.target, enlarge),
                   enlarge * small.target_from_source * enlarge.inverse()};
  for (const Pair& pair : {large, exchanged(large)}) {
    const Traced traced(pair);
    const TracedPose& winner = traced.records.back().leaders.at(0);
    std::map<std::string, double> features;
    for (const auto& [name, value] : winner.features) features[name] = value;
    EXPECT_LT(pair.error(winner.transform), 0.02);
    EXPECT_NEAR(features.at("rmse") / traced.result.rmse, 1, 0.2);
  }
}

TEST(Trace, ShowsTheVariantThatOverrules) {
  const Pair proper = generator::scans(1, 8000);
  const Traced traced({generator::moved(proper.source, Pose(Point(-1, 1, 1).asDiagonal())), proper.target});
  ASSERT_EQ(traced.result.cause, Cause::Mirrored);
  EXPECT_NE(traced.stages_of("as_given").find("free_space"), std::string::npos);
  EXPECT_NE(traced.stages_of("mirrored").find("challenge"), std::string::npos);
  EXPECT_EQ(traced.records.back().note, "a mismatch is likely");
}

TEST(Trace, ChangesNoAnswer) {
  Random random(1);
  for (const Pair& pair :
       {room_views(1, 1.1), Pair{room_views(2, 0).target, room_views(3, 0).target}, generator::shapes(1, {}),
        probed(generator::shape(1, 3, 5000), generator::shape(1, 3, 10'000), {40}, random)}) {
    const Result plain = run(pair), traced = Traced(pair).result;
    EXPECT_EQ(std::tie(plain.transform, plain.reason, plain.rivals, plain.covariance, plain.nodes),
              std::tie(traced.transform, traced.reason, traced.rivals, traced.covariance, traced.nodes));
  }
}

}  // namespace
}  // namespace pcl::concave::test
