// PCL's own readers on what the program writes.

#include <gtest/gtest.h>
#include <pcl/io/pcd_io.h>
#include <pcl/io/ply_io.h>
#include <pcl/point_types.h>

#include <fstream>

#include "support/file_bytes.h"

namespace pcl::concave::test {
namespace {

template <class PointType>
PointCloud<PointType> loaded_by_pcl(const std::string& bytes, const char* name, const char* extension) {
  const std::string path = testing::TempDir() + "pcl_concave_" + std::to_string(getpid()) + extension;
  std::ofstream(path, std::ios::binary)
      << written(io::parse_points(bytes, name), extension, kQuarterTurn).bytes;
  PointCloud<PointType> cloud;
  EXPECT_EQ(extension == std::string(".pcd") ? pcl::io::loadPCDFile(path, cloud)
                                             : pcl::io::loadPLYFile(path, cloud),
            0);
  std::remove(path.c_str());
  return cloud;
}

TEST(PclReads, PointsNormalsAndColoursFromEveryKindOfSource) {
  const std::string ply =
      "ply\nformat ascii 1.0\nelement vertex 2\nproperty double x\nproperty double y\nproperty double "
      "z\nproperty double nx\nproperty double ny\nproperty double nz\nproperty uchar red\nproperty uchar "
      "green\nproperty uchar blue\nend_header\n";
  const std::string rows = "1.1 2 3 1 0 0 255 51 0\n7 8 9 1 0 0 1 2 3\n";
  const std::pair<const char*, std::string> sources[] = {
      {".ply", ply + rows},
      {".csv", "X Y Z nx ny nz R G B\n" + rows},
      {".obj", "v 1.1 2 3 1 0.2 0\nvn 1 0 0\nv 7 8 9 0 0 0\nvn 1 0 0\n"},
      {".pcd",
       "FIELDS x y z _ normal_x normal_y normal_z _ rgb stamp\nSIZE 4 4 4 4 4 4 4 4 4 8\nTYPE F F F U F F F "
       "U U U\nPOINTS 2\nDATA ascii\n1.1 2 3 0 1 0 0 0 16724736 5\n7 8 9 0 1 0 0 0 0 6\n"}};
  for (const auto& [name, bytes] : sources) {
    for (const char* extension : {".pcd", ".ply"}) {
      if (extension == std::string(".ply") && name == std::string(".ply")) continue;  // It keeps its doubles.
      SCOPED_TRACE(std::string(name) + " to " + extension);
      const PointXYZRGBNormal point = loaded_by_pcl<PointXYZRGBNormal>(bytes, name, extension).at(0);
      EXPECT_TRUE(point.getVector3fMap().isApprox(Eigen::Vector3f(8, 21.1F, 33)));
      EXPECT_EQ(point.getNormalVector3fMap(), Eigen::Vector3f(0, 1, 0));
      EXPECT_EQ(point.getRGBVector3i(), Eigen::Vector3i(255, 51, 0));
    }
  }
}

TEST(PclReads, TheIntensityOfLas) {
  const std::string las =
      written(io::parse_points("x,y,z,intensity\n1,2,3,700\n7,8,9,5\n", ".csv"), ".las").bytes;
  for (const char* extension : {".pcd", ".ply"})
    EXPECT_EQ(loaded_by_pcl<PointXYZI>(las, ".las", extension).at(0).intensity, 700);
}

TEST(PclReads, NoDoublesSoThereIsAWarning) {
  EXPECT_TRUE(written(io::parse_points("690000.001 5400000 3\n690010 5400010 9\n", ".xyz"), ".pcd")
                  .warns_of("as zeros"));
  EXPECT_TRUE(written(io::parse_points("0.001 0 3\n10 10 9\n", ".xyz"), ".pcd").warnings.empty());
}

}  // namespace
}  // namespace pcl::concave::test
