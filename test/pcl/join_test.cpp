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

}  // namespace
}  // namespace pcl::concave::test
