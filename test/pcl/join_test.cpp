#include <pcl/registration/concave_join.h>

#include "pcl/fixture.h"
#include "surveys.h"

namespace pcl::concave::test {
namespace {

TEST(JoinOfPclClouds, PlacesEachAndNamesANullOne) {
  const generator::Survey survey = generator::turntable(1, 5, 3000);
  std::vector<PointCloud<PointXYZ>::ConstPtr> clouds;
  for (const Points& scan : survey.scans) clouds.emplace_back(as_cloud<PointXYZ>(scan));
  clouds.emplace_back();
  const JoinResult result = join_clouds(clouds);
  EXPECT_EQ(result.groups, 2U);
  for (std::size_t scan = 0; scan < 5; ++scan)
    EXPECT_LT(survey.error(result.scans[scan].transform, scan, 0), 0.005);
  EXPECT_FALSE(result.scans[5].usable);
}

TEST(JoinOfPclClouds, GivesEachItsScale) {
  const generator::Survey survey = generator::turntable(1, 5, 3000);
  std::vector<PointCloud<PointXYZ>::ConstPtr> clouds;
  for (const Points& scan : survey.scans) {
    const auto scale = static_cast<double>(clouds.size() + 1);
    clouds.emplace_back(
        as_cloud<PointXYZ>(generator::moved(scan, Pose(Eigen::Scaling(scale, scale, scale)))));
  }
  JoinOptions options;
  options.model = Model::Similarity;
  const JoinResult result = join_clouds(clouds, options);
  for (std::size_t scan = 0; scan < 5; ++scan) {
    const double scale = Eigen::Vector3d(result.scans[scan].transform.data()).norm();
    EXPECT_NEAR(scale * static_cast<double>(scan + 1), 1, 0.005);
  }
}

}  // namespace
}  // namespace pcl::concave::test
