// The matching of all points, against brute force and the dense solver.

#include <pcl/concave/assignment.h>
#include <pcl/concave/matching.h>

#include <set>

#include "assignment/row_solver.h"
#include "support/oracles.h"
#include "support/registering.h"

namespace pcl::concave::test {
namespace {

std::vector<PointPair> matched(const Points& source, const Points& target,
                               std::optional<std::size_t> matches = std::nullopt) {
  MatchingOptions options;
  options.matches = matches;
  return match_points(generator::view(source), generator::view(target), kIdentity, options);
}

/// Fails the test unless the pairs are one to one, and their distances true.
double squared_distances(const std::vector<PointPair>& pairs, const Points& source, const Points& target) {
  std::set<std::size_t> sources, targets;
  double sum = 0;
  for (const PointPair& pair : pairs) {
    EXPECT_TRUE(sources.insert(pair.source).second && targets.insert(pair.target).second);
    EXPECT_NEAR(pair.distance, (source[pair.source] - target[pair.target]).norm(), 1e-12);
    sum += pair.distance * pair.distance;
  }
  return sum;
}

double least_by_dense_solver(const Points& source, const Points& target, std::size_t pairs) {
  std::vector<float> costs;
  for (const Point& from : source) {
    for (const Point& onto : target) costs.push_back(static_cast<float>((from - onto).squaredNorm()));
  }
  return solve_assignment(costs, static_cast<int>(source.size()), static_cast<int>(target.size()),
                          static_cast<int>(pairs))
      .cost;
}

/// Some cells of a small grid, so that many distances are equal.
Points lattice_points(int side, double share, Random& random) {
  Points points = {Point(-1, 0, 0)};
  for (int cell = 0; cell < side * side; ++cell) {
    if (random.uniform() < share) points.emplace_back(cell % side, cell / side, 0);
  }
  return points;
}

TEST(Matching, EveryCountCostsWhatBruteForceFinds) {
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const auto draw = [&] {
      return trial % 2 == 0 ? generator::scatter(1 + random.below(7), 3, random)
                            : lattice_points(3, 0.35, random);
    };
    const Points source = draw(), target = draw();
    const auto rows = static_cast<int>(source.size()), columns = static_cast<int>(target.size());
    for (int count = 0; count <= std::min({rows, columns, 4}); ++count) {
      const std::vector<PointPair> pairs = matched(source, target, count);
      ASSERT_EQ(static_cast<int>(pairs.size()), count);
      const double least = cheapest_by_brute_force(rows, columns, count, [&](int row, int column) {
        return (source[row] - target[column]).squaredNorm();
      });
      ASSERT_NEAR(squared_distances(pairs, source, target), least, 1e-9) << trial << ' ' << count;
    }
  }
}

TEST(Matching, LongPathsCostWhatTheDenseSolverFinds) {
  Random random(2);
  for (int trial = 0; trial < 24; ++trial) {
    const auto draw = [&] {
      return trial % 3 == 0 ? lattice_points(20, 0.5, random)
                            : generator::scatter(150 + random.below(150), 1 + trial % 3, random);
    };
    const Points source = generator::moved(draw(), Pose(Eigen::Translation3d(trial % 4, 0, 0))),
                 target = draw();
    const std::size_t all = std::min(source.size(), target.size());
    for (const std::optional<std::size_t> count : {std::optional(all), {all * 3 / 4}, {}}) {
      const std::vector<PointPair> pairs = matched(source, target, count);
      ASSERT_EQ(pairs.size(), count.value_or(pairs.size()));
      const double least = least_by_dense_solver(source, target, pairs.size());
      ASSERT_NEAR(squared_distances(pairs, source, target), least, 1e-5 * least) << trial;
    }
  }
}

TEST(Matching, RowByRowCostsTheLeastOfAnyCountWithItsPenalties) {
  Random random(5);
  for (int trial = 0; trial < 40; ++trial) {
    const auto draw = [&] {
      return trial % 2 == 0 ? generator::scatter(1 + random.below(40), 2, random)
                            : lattice_points(7, 0.5, random);
    };
    const Points source = draw(), target = draw();
    const double penalty = std::pow(10, random.uniform(-2, 1.5));
    const auto cheapest = [&](int row, int count) {
      SparseProblem::Entries entries;
      for (const int column : random.permutation(target.size()))
        entries.push_back({column, (source[row] - target[column]).squaredNorm()});
      std::sort(entries.begin(), entries.end(), [](const auto& a, const auto& b) { return a.cost < b.cost; });
      entries.resize(std::min<std::size_t>(count, entries.size()));
      return entries;
    };
    const std::vector<int> matching =
        solve_by_rows({static_cast<int>(source.size()), static_cast<int>(target.size()), cheapest}, penalty,
                      SIZE_MAX, Control::on_one_thread());
    double cost = 0, least = penalty * static_cast<double>(source.size());
    std::set<int> taken;
    for (std::size_t row = 0; row < source.size(); ++row) {
      ASSERT_TRUE(matching[row] < 0 || taken.insert(matching[row]).second);
      cost += matching[row] < 0 ? penalty : (source[row] - target[matching[row]]).squaredNorm();
    }
    for (std::size_t pairs = 1; pairs <= std::min(source.size(), target.size()); ++pairs)
      least = std::min(least, least_by_dense_solver(source, target, pairs) +
                                  penalty * static_cast<double>(source.size() - pairs));
    EXPECT_NEAR(cost, least, 1e-4) << trial;
  }
}

TEST(Matching, TheEstimatedCountIsThatOfTheTruePartners) {
  Random random(3);
  const Points beads = generator::scatter(30'000, 3, random),
               noise = generator::scatter(beads.size(), 3, random);
  const Pose truth = generator::random_pose(Model::Similarity, 3, random);
  // The source's first point is not finite, and its second comes again.
  Points source = {Point::Constant(NAN)}, target;
  std::vector<std::size_t> bead_of_source = {0}, bead_of_target;
  for (std::size_t bead = 0; bead < beads.size(); ++bead) {
    if (beads[bead].x() < 0.3)
      source.push_back(truth.inverse() * beads[bead]), bead_of_source.push_back(bead);
    if (beads[bead].x() > -0.3)
      target.push_back(beads[bead] + 1e-3 * noise[bead]), bead_of_target.push_back(bead);
  }
  const std::size_t shared = source.size() - 1 + target.size() - beads.size();
  source.push_back(source[1]);
  std::size_t right = 0;
  const std::vector<PointPair> pairs =
      match_points(generator::view(source), generator::view(target), generator::as_transform(truth));
  for (const PointPair& pair : pairs)
    right += bead_of_source.at(pair.source) == bead_of_target[pair.target] ? 1 : 0;
  EXPECT_GT(right, shared - 10);
  EXPECT_LT(pairs.size(), right + 10);
}

TEST(Matching, BadInputIsRefused) {
  Random random(4);
  const Points points = generator::scatter(5000, 3, random);
  const Points far = generator::moved(points, Pose(Eigen::Translation3d(100, 0, 0)));
  EXPECT_TRUE(is_refused([&] { matched(points, points, 5001); }, "distinct points (5000)"));
  EXPECT_TRUE(is_refused([&] { matched(points, far, 5000); }, "give fewer"));
  EXPECT_TRUE(
      is_refused([&] { matched({Point::Constant(NAN)}, points); }, "the source has no finite points"));
  EXPECT_TRUE(is_refused(
      [&] { match_points(generator::view(points), PreparedCloud(generator::view(points)), kIdentity); },
      "prepared"));
}

}  // namespace
}  // namespace pcl::concave::test
