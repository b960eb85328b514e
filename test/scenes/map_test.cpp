// A small cloud in a large one, and clouds that are prepared once.

#include <future>

#include "support/city.h"
#include "support/registering.h"

namespace pcl::concave::test {
namespace {

Pair patch_of_town(const Points& map, int seed, double side) {
  Random random(seed);
  const Point& start = map[random.below(map.size())];
  return scrambled(town(1, 0.5 * start.head<2>(), side, random), map, random);
}

testing::AssertionResult is_same_answer(const Result& first, const Result& second) {
  const auto terms = [](const Result& of) {
    return std::tuple(of.transform, of.reason, of.rivals, of.covariance, of.energy, of.nodes, of.pairs.size(),
                      of.ignored.target.repeated, of.ignored.target.stray);
  };
  return terms(first) == terms(second)
             ? testing::AssertionSuccess()
             : testing::AssertionFailure() << first.reason << " against " << second.reason;
}

TEST(Maps, HoldAPatchOfAHundredthOfTheirSizeEitherWayRound) {
  Random random(1);
  const Points map = town(1, {0, 0}, 500, random);
  for (int seed = 1; seed < 3; ++seed) {
    const Pair pair = patch_of_town(map, seed, 50);
    const Result result =
        seed == 1 ? run(pair) : register_clouds(generator::view(map), generator::view(pair.source));
    const Pose found = generator::as_pose(result.transform);
    EXPECT_EQ(result.verdict, Verdict::Aligned);
    EXPECT_LT(pair.error(generator::as_transform(seed == 1 ? found : found.inverse())), 0.002);
  }
}

TEST(Maps, TooLargeToSearchThroughSaySo) {
  Random random(2);
  const Points patch = town(2, {-900, 0}, 40, random);
  const Result in_large = run({patch, town(1, {0, 0}, 600, random)});
  EXPECT_FALSE(in_large.converged);
  EXPECT_TRUE(in_large.cut_short);
  EXPECT_NE(in_large.reason.find("budget"), std::string::npos);
  EXPECT_FALSE(run({patch, town(1, {0, 0}, 70, random)}).cut_short);
}

TEST(Cities, PlaceASweepAmongLookAlikeStreetsAsAPlainCallDoes) {
  Random random(1);
  const City city(1, 5);
  const Points map = city.map(1'200'000, random);
  const PreparedCloud prepared(generator::view(map));
  prepared.prepare_for(generator::view(city.sweep(random).source));
  Options alone;
  alone.threads = 1;
  for (int scan = 0; scan < 8; ++scan) {
    const Pair pair = city.sweep(random);
    const Result result = register_clouds(generator::view(pair.source), prepared);
    EXPECT_TRUE(aligns(pair, result)) << scan;
    EXPECT_LT(pair.error(result.transform), 0.002);
    ASSERT_FALSE(result.pairs.empty());
    const auto& [source, target] = result.pairs[result.pairs.size() / 2];
    EXPECT_LT((pair.target_from_source * pair.source[source] - map[target]).norm(), 20);
    if (scan > 0) continue;
    EXPECT_TRUE(
        is_same_answer(result, register_clouds(generator::view(pair.source), generator::view(map), alone)));
  }
}

TEST(Cities, MayBeTheSourceAndLieAnyWayUp) {
  Random random(2);
  const City city(2, 3);
  const Pair sweep = city.sweep(random);
  const Pair pair =
      scrambled(city.map(300'000, random), generator::moved(sweep.source, sweep.target_from_source), random);
  EXPECT_TRUE(aligns(pair, run(pair)));
}

TEST(Cities, ClaimNothingExhaustiveFromAFewPlaces) {
  Random random(6);
  const City city(6, 4);
  const Pair sweep = city.sweep(random);
  const Pair pair{generator::moved(sweep.target, Pose(Eigen::Translation3d(-90, 40, 3))),
                  city.map(600'000, random), Pose(Eigen::Translation3d(90, -40, -3))};
  Options options;
  options.max_rotation = 0;
  const Result result = run(pair, options);
  EXPECT_TRUE(aligns(pair, result));
  EXPECT_FALSE(result.exhaustive);
}

TEST(Cities, OfExactCopiesLeaveTheChoiceToAGuess) {
  Random random(3);
  const City city(3, 7, false);
  const PreparedCloud map(generator::view(city.map(700'000, random)));
  for (int scan = 0; scan < 4; ++scan) {
    const Pair pair = city.sweep(random);
    const Result lost = register_clouds(generator::view(pair.source), map);
    EXPECT_EQ(lost.verdict, Verdict::Ambiguous) << scan;
    EXPECT_FALSE(lost.converged || lost.rivals.empty()) << scan;
    Options options;
    options.guess = generator::as_transform(Eigen::Translation3d(1, -1, 0.2) * pair.target_from_source);
    EXPECT_TRUE(aligns(pair, register_clouds(generator::view(pair.source), map, options))) << scan;
  }
}

TEST(Cities, OvercomeAWrongGuessAndBelieveNoSweepFromElsewhere) {
  Random random(4);
  const City city(4, 4), elsewhere(5, 4);
  const PreparedCloud map(generator::view(city.map(400'000, random)));
  const Pair pair = city.sweep(random);
  Options options;
  options.guess = generator::as_transform(Eigen::Translation3d(37, 31, 0) * pair.target_from_source);
  EXPECT_TRUE(aligns(pair, register_clouds(generator::view(pair.source), map, options)));
  EXPECT_FALSE(register_clouds(generator::view(elsewhere.sweep(random).source), map).converged);
}

TEST(PreparedCloud, GivesEveryScanThePlainAnswerOnAnyThread) {
  Random random(3);
  const Points map = town(1, {0, 0}, 200, random);
  std::optional<Points> copy = map;
  const PreparedCloud prepared(generator::view(*copy));
  copy.reset();
  EXPECT_EQ(prepared.size(), map.size());
  // More sizes than it remembers, each twice.
  std::vector<Pair> pairs(12);
  std::vector<std::future<Result>> results(pairs.size());
  for (int seed = 0; seed < 12; ++seed) {
    pairs[seed] = patch_of_town(map, seed, 40 * std::pow(1.2, seed % 6));
    results[seed] = std::async(std::launch::async, [&, seed] {
      return register_clouds(generator::view(pairs[seed].source), prepared);
    });
  }
  for (int seed = 0; seed < 12; ++seed) {
    const Result plain = run(pairs[seed]);
    EXPECT_TRUE(aligns(pairs[seed], plain));
    EXPECT_TRUE(is_same_answer(results[seed].get(), plain));
  }
}

TEST(PreparedCloud, GivesThePlainAnswerForEveryKindOfInputAndOption) {
  Random random(4);
  const Mesh part = bracket(4);
  const Points view = scan(part, {{3, 2, 3}, Point::Zero(), 0.6, 0.002, 4000}, random);
  Pair shapes = generator::shapes(4, {Model::Rigid, 2, 30, 0});
  // A count of matches brings a stray back.
  shapes.target.push_back(shapes.target_from_source * shapes.source.emplace_back(500, 0, 0));
  const Pair scans = generator::scans(4, 2000);
  Options counted, few, mirrored, scaled = with_model(Model::Similarity);
  counted.matches = shapes.source.size(), few.matches = 20, mirrored.allow_mirror = true;
  const std::tuple<CloudView, CloudView, std::vector<Options>> cases[] = {
      {generator::view(view), part.view(), {{}, few, {}}},
      {generator::view(shapes.source), generator::view(shapes.target), {{}, counted, scaled}},
      {generator::view(scans.source), generator::view(scans.target), {{}, scaled, mirrored}}};
  for (const auto& [source, target, all_options] : cases) {
    const PreparedCloud prepared_source(source), first(target), prepared_target{CloudView(first)};
    for (const Options& options : all_options)
      EXPECT_TRUE(is_same_answer(register_clouds(prepared_source, prepared_target, options),
                                 register_clouds(source, target, options)));
  }
}

TEST(PreparedCloud, RefusesBadInputWithItsCause) {
  EXPECT_TRUE(
      is_refused([] { return PreparedCloud(generator::view({})).size(); }, "the cloud has no points"));
  const Points unknown(10, Point::Constant(NAN));
  const PreparedCloud prepared(generator::view(unknown));
  EXPECT_TRUE(is_refused([&] { register_clouds(generator::view(generator::scans(1, 100).source), prepared); },
                         "the target has 0"));
}

TEST(Places, DivideTheOddsOfAllButAGuess) {
  Random random(1);
  const Points street = town(1, {60, 60}, 50, random);
  Options options;
  options.identity_is_guess = true;
  std::vector<TracedPose> guesses;
  options.trace = [&](const TraceRecord& record) {
    if (std::string(record.stage) == "guess" && std::string(record.variant) == "as_given")
      guesses.push_back(record.leaders.front());
  };
  for (const double side : {160, 320}) run({street, town(1, {0, 0}, side, random)}, options);
  ASSERT_EQ(guesses.size(), 2U);
  const auto paid = [](const TracedPose& pose) {
    const auto is_places = [](const TracedPose::Term& term) { return std::string(term.name) == "places"; };
    const TracedPose::Term term = *std::find_if(pose.terms.begin(), pose.terms.end(), is_places);
    return -term.value * term.weight;
  };
  EXPECT_NEAR(paid(guesses[1]) - paid(guesses[0]), std::log(4), 0.15);
  EXPECT_NEAR(guesses[1].guess_credit - paid(guesses[1]), guesses[0].guess_credit - paid(guesses[0]), 1e-9);
}

}  // namespace
}  // namespace pcl::concave::test
