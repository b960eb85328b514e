#include "certified/cell_regions.h"
#include "certified/cell_search.h"
#include "support/registering.h"
#include "support/tiny_problem.h"

namespace pcl::concave::test {
namespace {

class EachMotion : public testing::TestWithParam<Motion> {
 protected:
  /// With no seeds at all.
  SearchOutcome search(const TinyProblem& tiny, const SearchLimits& limits) const {
    return search_cells(tiny.sets, Energy(GetParam(), tiny.sets.pairs), {}, limits, *solver_, control_);
  }

  static TinyProblem problem(int seed) {
    return {static_cast<std::uint64_t>(seed), GetParam().dimension, 4 + seed % 2, 5, 4};
  }
  static double optimum_of(const TinyProblem& tiny) {
    return least_energy_by_brute_force(tiny.source, tiny.target, tiny.sets.pairs, GetParam());
  }

  Control control_;
  std::unique_ptr<BatchSolver> solver_ = make_cpu_solver(control_);
};

INSTANTIATE_TEST_SUITE_P(Certified, EachMotion, testing::ValuesIn(rotation_motions()),
                         [](const auto& info) { return std::to_string(info.index); });

TEST_P(EachMotion, FindsAndProvesTheBruteForceOptimum) {
  for (int seed = 0; seed < (GetParam().rotation_axes() == 3 ? 2 : 20); ++seed) {
    const TinyProblem tiny = problem(seed);
    const double optimum = optimum_of(tiny);
    const SearchOutcome outcome = search(tiny, {0.01, 1e-6});
    EXPECT_EQ(outcome.stop, Stop::Proved);
    EXPECT_NEAR(outcome.best.energy, optimum, 1e-9) << "seed " << seed;
    EXPECT_LE(outcome.lower_bound, optimum + 1e-12);
    EXPECT_GE(outcome.lower_bound, 0.99 * optimum - 2e-6);
  }
}

TEST_P(EachMotion, BoundIsValidWhereverTheSearchStops) {
  for (int seed = 20; seed < 26; ++seed) {
    const TinyProblem tiny = problem(seed);
    const double optimum = optimum_of(tiny);
    for (std::size_t nodes = 0; nodes < 20'000; nodes = 3 * nodes + 1) {
      const SearchOutcome outcome = search(tiny, {0, 1e-7, nodes});
      EXPECT_LE(outcome.lower_bound, optimum + 1e-12);
      EXPECT_GE(outcome.best.energy, optimum - 1e-12);
      EXPECT_LE(outcome.nodes, nodes + 3);
    }
  }
}

/// The search's own bound never exceeds its incumbent, which could hide a bad cell. So this follows the
/// optimal pose down through the cells and checks each one's cost by brute force.
TEST_P(EachMotion, EveryCellThatHoldsTheOptimumBoundsIt) {
  for (int seed = 30; seed < 50; ++seed) {
    const TinyProblem tiny = problem(seed);
    const Energy energy(GetParam(), tiny.sets.pairs);
    Fit best;
    tiny.for_each([&](const Matching& matching) {
      const Fit fit = energy.fit(tiny.sets.moments(matching));
      if (fit.energy < best.energy) best = fit;
    });
    const PoseCells cells(tiny.sets, GetParam(), PoseCells::matched_centroids(tiny.sets), seed % 2 == 0);
    std::vector<PoseCell> level = cells.roots();
    for (int depth = 0; depth < 50; ++depth) {
      const auto holder = std::find_if(level.begin(), level.end(),
                                       [&](const PoseCell& cell) { return cells.holds(cell, best.pose); });
      ASSERT_NE(holder, level.end()) << "seed " << seed << ", depth " << depth;
      const PoseCell cell = *holder;
      for (const double order : {0.0, 0.3, 1.0}) {
        ASSERT_LE(tiny.optimum(cells.bounding_cost(cells.reach(cell), order, best.energy)),
                  best.energy + 1e-12);
      }
      level.clear();
      ASSERT_TRUE(cells.split(cell, level));
    }
  }
}

/// Follows a pose down through the swept cells, with every box alive but those far from it.
TEST_P(EachMotion, SweptCellsKeepEachPoseWithinTheirReach) {
  const int dimension = GetParam().dimension;
  for (int seed = 50; seed < 70; ++seed) {
    TinyProblem tiny = problem(seed);
    const Pose pose = descend(tiny.sets, Energy(GetParam(), tiny.sets.pairs),
                              generator::random_pose(GetParam().model, dimension, tiny.random), control_)
                          .pose;
    const PoseCells cells(tiny.sets, GetParam(), PoseCells::matched_centroids(tiny.sets), true);
    const SweptCells swept(cells, tiny.sets, dimension);
    std::vector<SweptCell> level = swept.roots(), parts, plain;
    SweptCell holder;
    do {
      const auto holds = [&](const PoseCell& cell) { return cells.holds(cell, pose); };
      const auto found = std::find_if(level.begin(), level.end(), [&](const SweptCell& cell) {
        plain.clear();
        swept.append_plain(cell, 0, plain);
        return std::any_of(plain.begin(), plain.end(), holds);
      });
      ASSERT_NE(found, level.end()) << "seed " << seed;
      holder = *found;
      const CellReach reach = cells.reach(*std::find_if(plain.begin(), plain.end(), holds));
      for (const Point& point : tiny.source)
        ASSERT_LE((pose * point - reach.centre * point).norm(),
                  swept.box_reach(holder.level) + reach.stretch * point.norm() + 1e-9);

      for (Window& window : holder.windows) {
        for_each_box(window.live, [&](int box) {
          const double apart = (swept.box_centre(holder.level, window, box) - pose.translation()).norm();
          if (apart > tiny.random.uniform(1.001, 3) * swept.box_reach(holder.level))
            window.live &= ~(std::uint64_t{1} << box);
        });
      }
      const auto is_empty = [](const Window& window) { return window.live == 0; };
      holder.windows.erase(std::remove_if(holder.windows.begin(), holder.windows.end(), is_empty),
                           holder.windows.end());
      parts.clear();
      level.clear();
      if (!swept.split(holder, parts)) break;
      for (SweptCell& part : parts) {
        swept.for_each_piece(
            part, [&](SweptCell& piece, const CellReach& /*reach*/, const std::vector<Window>& windows) {
              level.emplace_back(piece).windows = windows;
            });
      }
    } while (true);
    EXPECT_LT(swept.box_side(holder.level), 0.05);
  }
}

/// Too large for brute force, so the descents from many starts stand in for it. The search gets none of them.
TEST_P(EachMotion, SweepsProveNoMoreThanIsSo) {
  const Motion& motion = GetParam();
  const bool costly = motion.rotation_axes() == 3;
  for (int seed = 0; seed < (costly ? 1 : 4); ++seed) {
    const Pair pair =
        generator::shapes(seed, {motion.model, motion.dimension, 16, costly ? 0.07 : 0.3, 0.02});
    const auto centred = [](const Points& points) {
      return generator::moved(points, Pose(Eigen::Translation3d(-Spread(points).centroid)));
    };
    const PointSets sets = make_point_sets(centred(pair.source), centred(pair.target), 16);
    const Energy energy(motion, sets.pairs);
    Random random(seed);
    std::vector<Pose> starts(500);
    for (Pose& start : starts)
      start = Pose(generator::random_pose(motion.model, motion.dimension, random).linear());
    starts.emplace_back(pair.target_from_source.linear());
    const double known = descend_from_each(sets, energy, starts, control_).energy;

    const SearchOutcome outcome = search_cells(sets, energy, {}, {0.05, 1e-6}, *solver_, control_);
    EXPECT_EQ(outcome.stop, Stop::Proved);
    EXPECT_LE(outcome.lower_bound, known + 1e-12) << "seed " << seed;
    EXPECT_GE(outcome.lower_bound, 0.95 * outcome.best.energy - 2e-6);
  }
}

TEST_P(EachMotion, AFullQueueStillEndsInAProof) {
  const TinyProblem tiny = problem(0);
  const SearchOutcome outcome = search(tiny, {0.05, 1e-6, SIZE_MAX, 16});
  EXPECT_EQ(outcome.stop, Stop::Proved);
  EXPECT_LE(outcome.lower_bound, optimum_of(tiny) + 1e-12);
  EXPECT_LE(0.95 * outcome.best.energy, optimum_of(tiny) + 1e-6);
}

Options certified(std::size_t matches) {
  Options options = with_model(Model::Similarity);
  options.search = Search::Certified;
  options.matches = matches;
  return options;
}

TEST(Certified, ReportsInTheCallersUnitsAndIndices) {
  Random random(1);
  const Pose stretch(Eigen::Scaling(250.0));
  const Pair pair{generator::moved(generator::scatter(6, 2, random), stretch),
                  generator::moved(generator::scatter(6, 2, random), stretch)};
  Options options = certified(4);
  options.tolerance = 0.001;
  options.tolerance_distance = 0;
  const Result result = run(pair, options);
  const double optimum =
      least_energy_by_brute_force(pair.source, pair.target, 4, {Model::Similarity, 2, 0.5, 1.5});
  EXPECT_EQ(result.stop, Stop::Proved);
  EXPECT_NEAR(result.energy, optimum, 1e-9 * optimum);
  EXPECT_NEAR(result.lower_bound, 0.9995 * optimum, 0.00051 * optimum);
  double squares = 0;
  for (const Match& match : result.pairs) {
    squares += (generator::as_pose(result.transform) * pair.source[match.source] - pair.target[match.target])
                   .squaredNorm();
  }
  EXPECT_NEAR(squares, optimum, 1e-9 * optimum);
}

TEST(GivenCount, IsKeptByEverySearchThoughAPointLooksStray) {
  for (const Search search : {Search::Auto, Search::Simplicial, Search::Certified}) {
    for (const std::size_t unpaired : {0, 5}) {
      Pair pair = generator::shapes(unpaired, {Model::Rigid, 2, 11, 0});
      pair.target.emplace_back(15, 0, 0);
      pair.source.emplace_back(pair.target_from_source.inverse() * pair.target.back());
      Random random(1);
      for (const Point& extra : generator::scatter(unpaired, 2, random)) pair.target.push_back(extra);
      Options options;
      options.search = search;
      options.matches = 12;
      const Result all = run(pair, options);
      EXPECT_EQ(all.pairs.size(), 12U);
      EXPECT_EQ(all.source_sample_size, 12U);
      EXPECT_EQ(all.target_sample_size, 12 + unpaired);
      EXPECT_LT(pair.error(all.transform), 0.01);

      options.matches = 11;
      const Result fewer = run(pair, options);
      EXPECT_EQ(fewer.pairs.size(), 11U);
      EXPECT_EQ(fewer.source_sample_size, 11U);
      EXPECT_EQ(fewer.ignored.source.stray, 1U);
    }
  }
}

TEST(GivenCount, IsRefusedIfOnlyRepeatsMakeItUp) {
  Pair pair = generator::shapes(1, {Model::Rigid, 2, 12, 0});
  pair.target.back() = pair.target.front();
  EXPECT_TRUE(
      is_refused([&] { run(pair, certified(12)); }, "more matches (12) than the target has points (11)"));
}

TEST(Certified, CancellingKeepsThePoseAndAValidGap) {
  const Pair pair = generator::shapes(2, {Model::Similarity, 2, 40, 0.5, 0.03});
  Options options = certified(pair.matches);
  const Result finished = run(pair, options);
  ASSERT_EQ(finished.stop, Stop::Proved);

  std::atomic<bool> cancel{false};
  double last_bound = 0;
  options.cancel = &cancel;
  options.progress = [&](const Progress& progress) {
    if (std::isnan(progress.energy)) return;
    EXPECT_GE(progress.lower_bound, last_bound);
    EXPECT_LE(last_bound = progress.lower_bound, finished.energy);
    cancel = progress.nodes > finished.nodes / 2;
  };
  const Result stopped = run(pair, options);
  EXPECT_EQ(stopped.stop, Stop::Cancelled);
  EXPECT_EQ(stopped.lower_bound, last_bound);
  EXPECT_LT(pair.error(stopped.transform), 0.05);
}

}  // namespace
}  // namespace pcl::concave::test
