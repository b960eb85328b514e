// The rates of right, doubted and wrongly converged poses over some hundreds of generated pairs. Each limit
// lies about two standard deviations from the rate that was measured, so that a change which only reshuffles
// the hard cases passes, and one which loses recall or honesty does not. test/spoil shows that it can fail.

#include <iostream>

#include "support/copies.h"
#include "support/paint.h"

namespace pcl::concave::test {
namespace {

constexpr int kFirstSeed = 1000;

struct Rates {
  int right = 0, doubted = 0, misled = 0;
  /// Right with a probability over 0.999.
  int sure = 0;
};

/// With SPOILED_WEIGHT="surfaces facets 0.6" in the environment, that weight is multiplied by that factor.
Calibration calibration_to_try() {
  Calibration calibration;
  const char* spoiled = std::getenv("SPOILED_WEIGHT");
  std::istringstream words(spoiled != nullptr ? spoiled : "");
  std::string table, term;
  if (double factor = 1; words >> table >> term >> factor) calibration.weight(table, term) *= factor;
  return calibration;
}

Options on_one_thread() {
  Options options;
  options.calibration = calibration_to_try();
  options.threads = 1;
  return options;
}

/// A scan, and a mesh whose vertices are the pair's target.
struct PairWithModel : Pair {
  Mesh model;
};

Result registered(const Pair& pair) {
  return run(pair, on_one_thread());
}

Result registered(const PaintedPair& pair) {
  return run_painted(pair, on_one_thread());
}

Result registered(const PairWithModel& pair) {
  return register_clouds(generator::view(pair.source), pair.model.view(), on_one_thread());
}

/// A pose is right within `tolerance` radii of the target. With none, all are wrong.
template <class MakePair>
Rates rates_of(int count, const MakePair& make_pair, double tolerance = 0.1) {
  Rates rates;
  for (int seed = kFirstSeed; seed < kFirstSeed + count; ++seed) {
    const auto pair = make_pair(seed);
    const Result result = registered(pair);
    const bool right = pair.error(result.transform) < tolerance;
    rates.right += right ? 1 : 0;
    rates.doubted += right && !result.converged ? 1 : 0;
    rates.misled += !right && result.converged ? 1 : 0;
    rates.sure += right && result.probability > 0.999 ? 1 : 0;
  }
  std::cout << "of " << count << ": " << rates.right << " right, " << rates.sure << " of them sure, "
            << rates.doubted << " of them doubted, " << rates.misled << " converged but wrong\n";
  return rates;
}

TEST(Gate, RoomsThatShareHalf) {
  const Rates rates = rates_of(60, [](int seed) { return room_views(seed, 0.6); });
  EXPECT_GE(rates.right, 59);
  EXPECT_LE(rates.doubted, 1);
  EXPECT_EQ(rates.misled, 0);
}

TEST(Gate, RoomsThatShareLittle) {
  const Rates rates = rates_of(100, [](int seed) { return room_views(seed, 1.15); });
  EXPECT_GE(rates.right, 94);
  EXPECT_LE(rates.doubted, 14);
  EXPECT_LE(rates.misled, 1);
}

/// Generated scans have odds to spare, so a model that has become too doubtful shows first in the sure ones.
TEST(Gate, NoisyRooms) {
  const Rates rates = rates_of(40, [](int seed) {
    Random random(seed);
    Pair pair = room_views(seed, 1.05);
    for (Points* cloud : {&pair.source, &pair.target}) {
      for (Point& point : *cloud) point += 0.02 * generator::scatter(1, 3, random).front();
    }
    return pair;
  });
  EXPECT_GE(rates.right, 38);
  EXPECT_GE(rates.sure, 5);
  EXPECT_LE(rates.doubted, 2);
  EXPECT_LE(rates.misled, 2);
}

TEST(Gate, ObjectsThatShareLittle) {
  const Rates rates = rates_of(80, [](int seed) {
    Random random(seed);
    const Points source = generator::scan_object(seed, {std::sin(2.4), 0, std::cos(2.4)}, 6000, random);
    return scrambled(source, generator::scan_object(seed, Point::UnitZ(), 6000, random), random);
  });
  EXPECT_GE(rates.right, 78);
  EXPECT_LE(rates.doubted, 2);
  EXPECT_LE(rates.misled, 1);
}

TEST(Gate, UnrelatedRooms) {
  const auto unrelated = [](int seed) {
    return Pair{room_views(seed, 0).source, room_views(seed + 500, 0).target};
  };
  // Their walls and floors are alike, so any bare corner fits another room.
  EXPECT_LE(rates_of(100, unrelated, 0).misled, 2);
}

TEST(Gate, LaserScansOfRoomsThatChanged) {
  const Rates rates = rates_of(100, [](int seed) { return laser_scans(seed, seed % 3); });
  EXPECT_GE(rates.right, 82);
  EXPECT_LE(rates.doubted, 23);
  EXPECT_LE(rates.misled, 2);
}

TEST(Gate, UnrelatedLaserScans) {
  const auto unrelated = [](int seed) {
    return Pair{laser_scans(seed).source, laser_scans(seed + 500).target};
  };
  EXPECT_LE(rates_of(100, unrelated, 0).misled, 3);
}

TEST(Gate, FlatShapesAmongOutliers) {
  const Rates rates = rates_of(60, [](int seed) {
    return generator::shapes(seed, {Model::Rigid, 2, 80, 1, 0.02});
  });
  EXPECT_GE(rates.right, 58);
  EXPECT_LE(rates.doubted, 2);
  EXPECT_LE(rates.misled, 1);
}

TEST(Gate, SweepsOnFloorPlans) {
  const auto sweep = [](int seed) {
    Random random(seed);
    const generator::FloorPlan plan(seed);
    return lost_in(plan, random.below(plan.rooms()), random);
  };
  const Rates rates = rates_of(40, sweep, 0.02);
  EXPECT_GE(rates.right, 39);
  EXPECT_GE(rates.sure, 33);
  EXPECT_LE(rates.doubted, 1);
  EXPECT_LE(rates.misled, 1);
}

TEST(Gate, SweepsOnThePlansOfOtherBuildings) {
  const auto unrelated = [](int seed) {
    Random random(seed);
    const generator::FloorPlan plan(seed);
    return Pair{plan.sweep(random.below(plan.rooms()), random), generator::FloorPlan(seed + 500).map()};
  };
  EXPECT_LE(rates_of(40, unrelated, 0).misled, 1);
}

TEST(Gate, PatchesOfTowns) {
  const auto patch = [](int seed) {
    Random random(seed);
    const Eigen::Vector2d corner(random.uniform(0, 110), random.uniform(0, 110));
    const Points seen = town(seed, corner, 40, random);
    return scrambled(seen, town(seed, {0, 0}, 150, random), random);
  };
  const Rates rates = rates_of(12, patch, 0.02);
  EXPECT_GE(rates.right, 8);
  EXPECT_LE(rates.doubted, 3);
  EXPECT_LE(rates.misled, 2);
}

/// A noisy close view of some of `part`, from any side, against `model`.
PairWithModel close_view(const Mesh& part, const Mesh& model, int seed) {
  Random random(seed);
  const Point eye = 4 * generator::scatter(1, 3, random).front().normalized();
  const Points seen = scan(part, {eye, Point::Zero(), 0.2, 0.01, 3000}, random);
  return {scrambled(seen, model.vertices, random), model};
}

TEST(Gate, ScansOfModelledParts) {
  const Rates rates = rates_of(40, [](int seed) { return close_view(bracket(seed), bracket(seed), seed); });
  EXPECT_GE(rates.right, 35);
  EXPECT_GE(rates.sure, 18);
  EXPECT_LE(rates.doubted, 10);
  EXPECT_LE(rates.misled, 1);
}

TEST(Gate, ScansAgainstTheModelOfAnotherPart) {
  const auto unrelated = [](int seed) {
    Random random(seed);
    Mesh blocks;
    for (int block = 0; block < 3; ++block) {
      const Point half(random.uniform(0.2, 0.8), random.uniform(0.2, 0.8), random.uniform(0.1, 0.4));
      blocks.add_box(-half, half, Pose(generator::random_pose(Model::Rigid, 3, random).linear()));
    }
    return close_view(blocks, bracket(seed), seed);
  };
  EXPECT_LE(rates_of(12, unrelated, 0).misled, 1);
}

TEST(Gate, PaintedWalls) {
  const Rates rates = rates_of(12, [](int seed) {
    Random random(seed);
    PaintedPair pair = painted_wall(seed);
    for (std::vector<float>* side : {&pair.source_paint, &pair.target_paint}) {
      for (float& brightness : *side) brightness += static_cast<float>(0.15 * random.normal());
    }
    return pair;
  });
  EXPECT_GE(rates.right, 9);
  EXPECT_GE(rates.sure, 1);
  EXPECT_LE(rates.doubted, 4);
  EXPECT_LE(rates.misled, 1);
}

TEST(Gate, WallsWithOtherPaint) {
  const auto unrelated = [](int seed) {
    PaintedPair pair = painted_wall(seed);
    pair.target_paint = paint(pair.target, seed + 500);
    return pair;
  };
  EXPECT_EQ(rates_of(6, unrelated, 0).misled, 0);
}

TEST(Gate, CopiesInBins) {
  Options options = on_one_thread();
  options.copies = kAllCopies;
  std::size_t truths = 0, found = 0, reported = 0;
  for (int seed = kFirstSeed; seed < kFirstSeed + 8; ++seed) {
    Random random(seed);
    const Mesh part = bracket(seed);
    const generator::Bin bin = generator::filled_bin(part, 10, 0.015, random);
    const Result result = register_clouds(part.view(), generator::view(bin.scan), options);
    for (const int finds : finds_of(bin.scan_from_part, part.vertices, result)) found += finds > 0 ? 1 : 0;
    truths += bin.scan_from_part.size(), reported += result.copies.size();
  }
  std::cout << "of " << truths << ": " << found << " found, and " << reported - found << " false\n";
  EXPECT_GE(found, 57U);
  EXPECT_LE(reported - found, 1U);
}

}  // namespace
}  // namespace pcl::concave::test
