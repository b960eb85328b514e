// What a scan keeps of what it derives.

#include <gtest/gtest.h>

#include "generator.h"
#include "problem/point_set_pair.h"
#include "propose/pair_feature_proposer.h"
#include "surface/surface.h"

namespace pcl::concave::test {
namespace {

TEST(Cache, KeepsTheLastUsedOfEachType) {
  const Cache cache;
  int made = 0;
  const auto number = [&](double key) {
    return *cache.get(
        {key}, [&] { return ++made; }, 2);
  };
  const auto word = cache.get({1}, [] { return std::string("kept"); });
  const std::vector<int> found = {number(1), number(2), number(1), number(3), number(1), number(2)};
  EXPECT_EQ(found, std::vector({1, 2, 1, 3, 1, 4}));
  EXPECT_EQ(cache.find<std::string>({1}), word);
}

TEST(PreparedCloud, KeepsItsSurfaceAndItsPointPairsAsASource) {
  Random random(1);
  const Points part = generator::scan_object(1, Point::UnitZ(), 20'000, random);
  const PreparedCloud prepared(generator::view(part));
  const Control control;
  std::vector<std::shared_ptr<const Surface>> surfaces;
  std::vector<std::shared_ptr<const PairFeatureTable>> tables;
  for (const double size : {1.05, 1.06}) {
    const Points other = generator::moved(part, Pose(Eigen::Scaling(size)));
    const Problem problem = prepare_problem(prepared, generator::view(other), {}, control);
    ASSERT_FALSE(problem.swapped);
    const SurfacePair pair(problem);
    PairFeatureProposer proposer(pair);
    EXPECT_FALSE(proposer.propose(0, random).empty());
    surfaces.push_back(pair.shared[0]);
    tables.push_back(proposer.table());
  }
  EXPECT_EQ(surfaces[0], surfaces[1]);
  EXPECT_EQ(tables[0], tables[1]);
}

TEST(Scan, WhatItDerivesInAPlaneIsNotTakenForThatInSpace) {
  const Points flat = generator::shape(1, 2, 2000);
  const Control control;
  const auto derived = [&](std::initializer_list<int> dimensions) {
    Problem problem = prepare_problem(generator::view(flat), generator::view(flat), {}, control);
    std::pair<double, double> last;
    for (const int dimension : dimensions) {
      problem.shape_dimension = dimension;
      last = {surfaces_of({&problem.source, nullptr}, {0.1, 0.1}, dimension, control)[0]->reach,
              PointSetPair(problem).source.log_room[0]};
    }
    return last;
  };
  EXPECT_EQ(derived({2, 3}).first, derived({3}).first);
  EXPECT_EQ(derived({2, 3}).second, derived({3}).second);
}

}  // namespace
}  // namespace pcl::concave::test
