// What keeps a large join within its memory, and its jobs small.

#include <algorithm>
#include <list>
#include <numeric>

#include "join/pair_order.h"
#include "support/registering.h"
#include "surveys.h"

namespace pcl::concave::test {
namespace {

TEST(JoinScale, PairsAreTakenInAnOrderThatReadsFewScansTwice) {
  constexpr std::size_t kSide = 30, kScans = kSide * kSide, kCache = 100;
  Random random(1);
  std::vector<std::size_t> names(kScans);
  std::iota(names.begin(), names.end(), 0);
  for (std::size_t at = 1; at < kScans; ++at) std::swap(names[at], names[random.below(at + 1)]);
  std::vector<ScanPair> pairs;
  for (std::size_t at = 0; at < kScans; ++at) {
    if (at % kSide > 0) pairs.emplace_back(std::minmax(names[at], names[at - 1]));
    if (at >= kSide) pairs.emplace_back(std::minmax(names[at], names[at - kSide]));
  }
  std::sort(pairs.begin(), pairs.end());
  const auto reads_in = [&](const std::vector<std::size_t>& order) {
    std::list<std::size_t> kept;
    std::size_t reads = 0;
    for (const std::size_t pair : order) {
      for (const std::size_t scan : {pairs[pair].first, pairs[pair].second}) {
        reads += 1 - std::count(kept.begin(), kept.end(), scan);
        kept.remove(scan), kept.push_front(scan);
        if (kept.size() > kCache) kept.pop_back();
      }
    }
    return reads;
  };
  std::vector<std::size_t> as_given(pairs.size());
  std::iota(as_given.begin(), as_given.end(), 0);
  const std::vector<std::size_t> order = order_for_cache(pairs, kScans, kCache);
  EXPECT_TRUE(std::is_permutation(order.begin(), order.end(), as_given.begin(), as_given.end()));
  EXPECT_GT(reads_in(as_given), 2 * kScans);
  EXPECT_LT(reads_in(order), kScans * 6 / 5);
}

TEST(JoinScale, JobsOfLargeScansStayUnderTenMegabytesAndBeginWithTheReading) {
  const generator::Survey survey = generator::turntable(1, 6, 150'000);
  JoinOptions options;
  std::string stage;
  options.progress = [&](const JoinProgress& now) { stage = now.stage; };
  std::map<std::string, std::size_t> largest;
  options.run_jobs = [&](const std::vector<std::string>& jobs) {
    std::vector<std::string> answers;
    answers.reserve(jobs.size());
    for (const std::string& job : jobs) {
      largest[stage] = std::max(largest[stage], job.size());
      answers.push_back(run_join_job(job));
    }
    return answers;
  };
  EXPECT_EQ(join_clouds(survey.views(), options).groups, 1U);
  for (const char* name : {"reading", "linking", "adjusting"}) {
    EXPECT_GT(largest[name], 5'000'000U) << name;
    EXPECT_LT(largest[name], 10'000'000U) << name;
  }
}

}  // namespace
}  // namespace pcl::concave::test
