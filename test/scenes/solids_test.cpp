// Clouds that are thick: voxels, cells of a section, occupancy grids and noisy outlines.

#include <set>

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

/// A lumpy solid along a crooked path, within 3.5 units of the origin.
class Blob {
 public:
  Blob(std::uint64_t seed, int dimension) : dimension_(dimension) {
    Random random(seed);
    Point centre(-2, 0, 0);
    for (int ball = 0; ball < 9; ++ball) {
      centre += Point(0.4, 0, 0) + 0.3 * generator::scatter(1, dimension, random).front();
      balls_.emplace_back(centre, random.uniform(0.2, 0.45));
    }
  }

  /// The places of a lattice that lie inside, in the lattice's frame.
  Points voxels(const Pose& blob_from_lattice, Point pitch) const {
    if (dimension_ == 2) pitch.z() = HUGE_VAL;
    const Eigen::Array3i reach = (3.5 / pitch.array()).cast<int>();
    Points inside;
    for (int x = -reach.x(); x <= reach.x(); ++x) {
      for (int y = -reach.y(); y <= reach.y(); ++y) {
        for (int z = -reach.z(); z <= reach.z(); ++z) {
          const Point place(x * pitch.x(), y * pitch.y(), z == 0 ? 0 : z * pitch.z());
          if (holds(blob_from_lattice * place)) inside.push_back(place);
        }
      }
    }
    return inside;
  }

  Points cells(std::size_t count, Random& random) const {
    Points inside;
    while (inside.size() < count) {
      Point place = Point::Zero();
      for (int axis = 0; axis < dimension_; ++axis) place(axis) = random.uniform(-3.5, 3.5);
      if (holds(place)) inside.push_back(place);
    }
    return inside;
  }

 private:
  bool holds(const Point& place) const {
    double density = 0;
    for (const auto& [centre, width] : balls_)
      density += std::exp(-(place - centre).squaredNorm() / (2 * width * width));
    return density > 0.5;
  }

  int dimension_;
  std::vector<std::pair<Point, double>> balls_;
};

Pose turned_about_origin(int dimension, Random& random) {
  return Pose(generator::random_pose(Model::Rigid, dimension, random).linear());
}

TEST(Solids, VoxelsOfTwoLatticesMeetAtTheirBoundaries) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    const Blob blob(seed, 3);
    const Pose truth = turned_about_origin(3, random);
    const Point pitch = seed % 2 == 0 ? Point(0.07, 0.07, 0.07) : Point(0.05, 0.05, 0.12);
    const Pair pair{blob.voxels(truth, pitch), blob.voxels(Pose::Identity(), pitch), truth};
    EXPECT_TRUE(aligns(pair, run(pair), 0.02)) << seed;
  }
}

TEST(Solids, OneLatticeDoesNotMatchTwoShapes) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const int dimension = seed < 2 ? 3 : 2;
    const Point pitch = Point::Constant(dimension == 3 ? 0.08 : 0.03);
    const Result result = run({Blob(seed, dimension).voxels(Pose::Identity(), pitch),
                               Blob(seed + 100, dimension).voxels(Pose::Identity(), pitch)});
    EXPECT_NE(result.verdict, Verdict::Aligned) << seed;
  }
}

TEST(Solids, ASparseLatticeIsNoEvidenceButItsPatternIs) {
  Random random(0);
  const auto pattern = [&] {
    Points taken;
    for (int place = 0; place < 80 * 80; ++place) {
      const int row = place / 80;
      if (random.uniform() < 0.15) taken.emplace_back(place % 80, row, 0);
    }
    return taken;
  };
  const Points first = pattern();
  EXPECT_NE(run({first, pattern()}).verdict, Verdict::Aligned);
  const Pose truth = generator::random_pose(Model::Rigid, 2, random);
  const Pair same{generator::moved(first, truth.inverse()), first, truth};
  EXPECT_TRUE(aligns(same, run(same), 1e-6));
}

TEST(Solids, OtherCellsOfOneSectionMeetAtItsOutline) {
  for (std::uint64_t seed = 0; seed < 2; ++seed) {
    Random random(seed);
    const Blob blob(seed, 2);
    const Pose truth = generator::random_pose(Model::Rigid, 2, random);
    const Points source = generator::moved(blob.cells(9000, random), truth.inverse());
    const Pair pair{source, blob.cells(9000, random), truth};
    EXPECT_TRUE(aligns(pair, run(pair), 0.03)) << seed;
  }
}

TEST(Solids, AScanMatchesTheVoxelsOfItsInside) {
  Random random(1);
  const Blob blob(1, 3);
  const Points fine = blob.voxels(Pose::Identity(), Point::Constant(0.035));
  // The topmost voxel of each column is what a scanner above would see.
  Points seen;
  for (std::size_t at = 0; at + 1 < fine.size(); ++at) {
    if (fine[at + 1].head<2>() != fine[at].head<2>()) seen.push_back(fine[at]);
  }
  const Pair pair = scrambled(seen, blob.voxels(Pose::Identity(), Point::Constant(0.06)), random);
  EXPECT_TRUE(aligns(pair, run(pair), 0.04));
}

TEST(ThickCurves, OccupancyGridsWithThickWallsAlign) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    Random random(seed);
    const generator::FloorPlan plan(seed);
    const auto grid = [&](std::size_t first, std::size_t last, const Pose& grid_from_plan) {
      std::set<std::pair<long, long>> cells;
      for (std::size_t room = first; room < last; ++room) {
        for (const Point& hit : generator::moved(plan.sweep(room, random), grid_from_plan)) {
          for (int around = 0; around < 25; ++around)
            cells.emplace(std::lround(hit.x() / 0.1) + around % 5 - 2,
                          std::lround(hit.y() / 0.1) + around / 5 - 2);
        }
      }
      Points centres;
      for (const auto& [x, y] : cells)
        centres.emplace_back(0.1 * static_cast<double>(x), 0.1 * static_cast<double>(y), 0);
      return centres;
    };
    const Pose truth = generator::random_pose(Model::Rigid, 2, random);
    const Points source = grid(0, plan.rooms() - 2, truth.inverse());
    const Pair pair{source, grid(2, plan.rooms(), Pose::Identity()), truth};
    EXPECT_TRUE(aligns(pair, run(pair))) << seed;
  }
}

}  // namespace
}  // namespace pcl::concave::test
