#include "cloud/mesh.h"

#include "cloud/triangulate.h"
#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

Points scan_of_part(const Mesh& part, double noise, Random& random) {
  return scan(part, {{2.5, 3.5, 3}, Point::Zero(), 0.3, noise}, random);
}

TEST(Mesh, AScanFindsItsPlaceOnAFewDozenVerticesEitherWayRound) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    const Mesh part = bracket(seed);
    const Pair pair = scrambled(scan_of_part(part, 0.002, random), part.vertices, random);
    EXPECT_TRUE(aligns(pair, register_clouds(generator::view(pair.source), part.view()), 5e-4)) << seed;
    const Pair reversed{pair.target, pair.source, inverted(pair.target_from_source)};
    EXPECT_TRUE(aligns(reversed, register_clouds(part.view(), generator::view(pair.source)), 1e-3)) << seed;
  }
}

TEST(Mesh, TheTrianglesOfALargeConcaveFaceHaveItsArea) {
  for (const std::uint32_t count : {7U, 300U, 3000U}) {
    Random random(count);
    Mesh star{{}, {}, {count}};
    for (std::uint32_t at = 0; at < count; ++at) {
      star.vertices.emplace_back(random.uniform(0.2, 1) *
                                 Point(std::cos(2 * M_PI * at / count), std::sin(2 * M_PI * at / count), 0));
      star.corners.push_back(at);
    }
    double shoelace = 0, triangles = 0;
    for (std::uint32_t at = 0; at < count; ++at)
      shoelace += star.vertices[at].cross(star.vertices[(at + 1) % count]).z();
    for (const auto& [a, b, c] : triangulate(star.view()))
      triangles += (star.vertices[b] - star.vertices[a]).cross(star.vertices[c] - star.vertices[a]).norm();
    EXPECT_NEAR(triangles, shoelace, 1e-9) << count;
  }
}

TEST(Mesh, TheFinalFitIsToTheTriangles) {
  Random random(1);
  const Mesh part = bracket(1);
  const Pair pair = scrambled(scan_of_part(part, 0, random), part.vertices, random);
  // The points that the faces are sampled at lie 0.01 apart.
  EXPECT_TRUE(aligns(pair, register_clouds(generator::view(pair.source), part.view()), 1e-6));
  const Mesh copy = part.moved(inverted(pair.target_from_source));
  const Result result = register_clouds(copy.view(), part.view());
  EXPECT_TRUE(aligns({copy.vertices, part.vertices, pair.target_from_source}, result, 1e-6));
  for (const Match& match : result.pairs)
    EXPECT_LT(std::max(match.source, match.target), part.vertices.size());
}

TEST(Mesh, TheRmseIsTheScansDistanceFromTheFaces) {
  const Mesh part = bracket(2);
  for (const double noise : {0.0003, 0.002}) {
    Random random(2);
    const Pair pair = scrambled(sampled_all_round(part, 20'000, noise, random), part.vertices, random);
    EXPECT_NEAR(register_clouds(generator::view(pair.source), part.view()).rmse / noise, 1, 0.1);
    EXPECT_NEAR(register_clouds(part.view(), generator::view(pair.source)).rmse / noise, 1, 0.1);
  }
}

TEST(Mesh, ConcaveFacesAreSampledEvenlyAndOnlyInside) {
  Mesh angle;
  angle.add_prism({{3, 1}, {1, 1}, {1, 3}, {0, 3}, {0, 0}, {3, 0}}, 0, 1);
  const Points points = sample_mesh(angle.view()).value_or(Cloud()).points;
  ASSERT_FALSE(points.empty());
  double on_top = 0, in_corner = 0;
  for (const Point& point : points) {
    EXPECT_LT(std::min(point.x(), point.y()), 1 + 1e-12);
    on_top += point.z() == 1 ? 1 : 0;
    in_corner += point.z() == 1 && point.x() < 1 && point.y() < 1 ? 1 : 0;
  }
  EXPECT_NEAR(on_top / static_cast<double>(points.size()), 5.0 / 22, 1e-3);
  EXPECT_NEAR(in_corner / on_top, 1.0 / 5, 3e-3);
}

TEST(Mesh, NearestPlacesAgreeWithADenseSample) {
  Random random(2);
  std::vector<Triangle> triangles(12);
  Points dense;
  for (Triangle& corners : triangles) {
    for (Point& corner : corners) corner = generator::scatter(1, 3, random).front();
    for (int a = 0; a <= 100; ++a) {
      for (int b = 0; a + b <= 100; ++b)
        dense.emplace_back((a * corners[0] + b * corners[1] + (100 - a - b) * corners[2]) / 100);
    }
  }
  const TriangleTree tree(triangles);
  for (const Point& query : generator::scatter(100, 3, random)) {
    double least = HUGE_VAL;
    for (const Point& point : dense) least = std::min(least, (point - query).norm());
    const Point foot =
        tree.nearest_within(query, 99).value_or(TriangleTree::Foot{Point(99, 0, 0), Point::Zero()}).point;
    EXPECT_LE((foot - query).norm(), least + 1e-12);
    EXPECT_GT((foot - query).norm(), least - 0.03);
    EXPECT_FALSE(tree.nearest_within(query, 0.99 * (foot - query).norm()));
  }
}

TEST(Mesh, BrokenFacesAreSkippedOrRefused) {
  Random random(3);
  Mesh part = bracket(3);
  const Pair pair = scrambled(scan_of_part(part, 0.002, random), part.vertices, random);
  const auto lost = static_cast<std::uint32_t>(part.vertices.size());
  part.vertices.emplace_back(NAN, 0, 0);
  part.corners.insert(part.corners.end(), {0, 1, lost, 2, 2, 3, 4, 5});
  part.sizes.insert(part.sizes.end(), {3, 3, 0, 2});
  const Result result = register_clouds(generator::view(pair.source), part.view());
  EXPECT_TRUE(aligns(pair, result));
  EXPECT_EQ(result.ignored.target.non_finite, 1U);
  part.corners[1] = lost + 1;
  EXPECT_TRUE(is_refused([&] { register_clouds(generator::view(pair.source), part.view()); },
                         "face 0 of the target names vertex 31"));
}

TEST(Mesh, VerticesAreMatchedWhereTheFacesSayLess) {
  Options counted;
  counted.matches = 30;
  EXPECT_EQ(register_clouds(bracket(1).view(), bracket(1).view(), counted).source_sample_size, 30U);
  const Mesh patch{generator::shape(1, 3, 80), {0, 1, 2, 0, 2, 3}, {3, 3}};
  EXPECT_FALSE(sample_mesh(patch.view()));
  const Mesh flat{{{0, 0, 1}, {1, 0, 1}, {1, 2, 1}, {0, 1, 1}}, {0, 1, 2, 3}, {4}};
  EXPECT_FALSE(sample_mesh(flat.view()));
}

}  // namespace

}  // namespace pcl::concave::test
