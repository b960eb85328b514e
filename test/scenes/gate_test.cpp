// The rates of right, doubted and wrongly converged poses over some hundreds of generated pairs. Each limit
// lies about two standard deviations from the rate that was measured, so that a change which only reshuffles
// the hard cases passes, and one which loses recall or honesty does not. test/spoil shows that it can fail.

#include <iostream>

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

struct Rates {
  int right = 0, doubted = 0, misled = 0;
  /// Right with a probability over 0.999.
  int sure = 0;
};

template <class MakePair>
Rates rates_of(int count, const MakePair& make_pair, bool overlapping = true) {
  Options options;
  options.threads = 1;
  Rates rates;
  for (int seed = 1000; seed < 1000 + count; ++seed) {
    const Pair pair = make_pair(seed);
    const Result result = run(pair, options);
    const bool right = overlapping && pair.error(result.transform) < 0.1;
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
  EXPECT_GE(rates.right, 77);
  EXPECT_LE(rates.doubted, 7);
  EXPECT_LE(rates.misled, 2);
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
  EXPECT_GE(rates.sure, 12);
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
  EXPECT_LE(rates_of(100, unrelated, false).misled, 2);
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
  EXPECT_LE(rates_of(100, unrelated, false).misled, 3);
}

TEST(Gate, FlatShapesAmongOutliers) {
  const Rates rates = rates_of(60, [](int seed) {
    return generator::shapes(seed, {Model::Rigid, 2, 80, 1, 0.02});
  });
  EXPECT_GE(rates.right, 58);
  EXPECT_LE(rates.doubted, 2);
  EXPECT_LE(rates.misled, 1);
}

}  // namespace
}  // namespace pcl::concave::test
