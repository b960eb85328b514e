// What the class reads besides points.

#include "bending.h"
#include "pcl/fixture.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

PolygonMesh as_polygon_mesh(const Mesh& mesh) {
  PolygonMesh converted;
  toPCLPointCloud2(*as_cloud(mesh.vertices), converted.cloud);
  auto next = mesh.corners.begin();
  for (const std::uint32_t size : mesh.sizes) {
    converted.polygons.emplace_back().vertices.assign(next, next + size);
    next += size;
  }
  return converted;
}

TEST(Geometry, AMeshIsMatchedByItsFacesUntilACloudReplacesIt) {
  Random random(1);
  const Mesh part = bracket(1);
  const Pair pair = scrambled(scan(part, {{2.5, 3.5, 3}, Point::Zero(), 0.3}, random), part.vertices, random);
  Concave registration;
  Cloud output;
  registration.setUseReciprocalCorrespondences(true);
  registration.setInputSource(as_cloud(pair.source));
  registration.setTargetMesh(as_polygon_mesh(part));
  registration.align(output);
  EXPECT_TRUE(found(registration, pair, 1e-3));

  registration.setSourceMesh(as_polygon_mesh(part));
  registration.setInputTarget(as_cloud(pair.source));
  registration.align(output);
  EXPECT_TRUE(found(registration, {pair.target, pair.source, pair.target_from_source.inverse()}, 1e-3));
  EXPECT_EQ(output.size(), part.vertices.size());

  align_pair(registration, scan_pair());
  EXPECT_TRUE(found(registration, scan_pair()));
}

TEST(Geometry, AMirrorImageOrOtherUnitsNeedTheirSetter) {
  const auto changed = [](const Pose& change) {
    const Pair pair = generator::scans(1, 8000);
    return Pair{generator::moved(pair.source, change), pair.target,
                pair.target_from_source * change.inverse()};
  };
  const Pair image = changed(Pose(Eigen::Scaling(1.0, -1.0, 1.0))),
             larger = changed(Pose(Eigen::Scaling(50.0, 50.0, 50.0)));
  Concave mirroring, scaling;
  align_pair(mirroring, image);
  EXPECT_EQ(mirroring.getResult().cause, Cause::Mirrored);
  mirroring.setAllowMirror();
  align_pair(mirroring, image);
  EXPECT_TRUE(found(mirroring, image));

  align_pair(scaling, larger);
  EXPECT_EQ(scaling.getResult().cause, Cause::Scale);
  scaling.setModel(Model::Similarity);
  scaling.setAnyScale();
  align_pair(scaling, larger);
  EXPECT_TRUE(found(scaling, larger));
}

TEST(Geometry, ABrokenMeshIsAnError) {
  PolygonMesh cut = as_polygon_mesh(bracket(1)), misnumbered = cut;
  cut.cloud.data.resize(10);
  misnumbered.polygons[0].vertices[0] = -1;
  for (const auto& [mesh, cause] : {std::pair(cut, "missing"), std::pair(misnumbered, "names vertex")}) {
    Concave registration;
    Cloud output;
    registration.setInputSource(as_cloud(scan_pair().source));
    registration.setTargetMesh(mesh);
    registration.align(output);
    EXPECT_FALSE(registration.hasConverged());
    EXPECT_NE(registration.getResult().reason.find(cause), std::string::npos);
  }
}

TEST(AllMatches, AreOneToOneAndKeepToTheIndices) {
  const Pair& pair = scan_pair();
  Concave registration;
  EXPECT_TRUE(registration.computeAllMatches().empty());
  const auto odd = make_shared<Indices>();
  for (std::size_t at = 1; at < pair.source.size(); at += 2) odd->push_back(static_cast<index_t>(at));
  registration.setIndices(odd);
  align_pair(registration, pair);
  const Correspondences matches = registration.computeAllMatches();
  EXPECT_GT(matches.size(), odd->size() / 3);
  std::vector<int> uses(pair.target.size());
  const Pose pose = generator::as_pose(registration.getResult().transform);
  for (const Correspondence& match : matches) {
    ASSERT_EQ(match.index_query % 2, 1);
    ASSERT_EQ(++uses[match.index_match], 1);
    ASSERT_NEAR((pose * pair.source[match.index_query] - pair.target[match.index_match]).squaredNorm(),
                match.distance, 1e-6);
  }
}

TEST(Distances, AreSmallInTheOverlapAndUndefinedBeyondIt) {
  const Pair& pair = scan_pair();
  Concave registration;
  EXPECT_TRUE(registration.computeSignedDistances().empty());
  align_pair(registration, pair);
  const std::vector<float> distances = registration.computeSignedDistances();
  ASSERT_EQ(distances.size(), pair.source.size());
  const auto count_if = [&](const auto& test) {
    return static_cast<std::size_t>(std::count_if(distances.begin(), distances.end(), test));
  };
  EXPECT_GT(count_if([](float distance) { return std::abs(distance) < 0.02; }), distances.size() / 2);
  EXPECT_GT(count_if([](float distance) { return std::isnan(distance); }), distances.size() / 20);
  const auto statistics = registration.computeDistanceStatistics(0.02);
  EXPECT_NEAR(statistics.share_within.value() * static_cast<double>(statistics.count),
              static_cast<double>(count_if([](float distance) { return std::abs(distance) <= 0.02; })), 0.01);
  EXPECT_EQ(registration.computeDistanceStatistics(-1).count, 0U);
}

TEST(Deformation, BendsTheOutputAndAllThatIsMeasuredOnIt) {
  const generator::BentPair pair = generator::bent_landmarks(1, 3, 80, 0.1);
  Concave registration;
  registration.setDeform();
  const Cloud output = align_pair(registration, {pair.source, pair.target});
  ASSERT_TRUE(registration.hasConverged());
  for (std::size_t at = 0; at < pair.shared; ++at)
    EXPECT_LT((output[at].getVector3fMap().cast<double>() - pair.places[at]).norm(), 0.03);
  EXPECT_GT(registration.getResult().deformation.value().rms, 0.03);
  EXPECT_LT(registration.getFitnessScore(1e-3), 1e-4);
  const Correspondences matches = registration.computeAllMatches();
  const auto is_true = [&](const Correspondence& match) {
    return (pair.places[match.index_query] - pair.target[match.index_match]).norm() < 0.02;
  };
  EXPECT_GE(std::count_if(matches.begin(), matches.end(), is_true), pair.shared - 1);
}

}  // namespace
}  // namespace pcl::concave::test
