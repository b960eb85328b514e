// PCL's ICP on two files, from their joined centroids. Prints the 4x4 matrix.

#include <pcl/registration/icp.h>

#include <iostream>

#include "io/files.h"

using Cloud = pcl::PointCloud<pcl::PointXYZ>;

namespace {

Cloud::Ptr load(const char* path) {
  const std::vector<double> xyz = pcl::concave::io::read_points(path).coordinates();
  auto cloud = pcl::make_shared<Cloud>();
  for (std::size_t at = 0; at < xyz.size(); at += 3) cloud->emplace_back(xyz[at], xyz[at + 1], xyz[at + 2]);
  return cloud;
}

Eigen::Vector3f centroid_of(const Cloud& cloud) {
  return cloud.getMatrixXfMap().topRows<3>().rowwise().mean();
}

}  // namespace

int main(int count, char** words) try {
  if (count != 3) throw std::invalid_argument("usage: run_icp SOURCE TARGET");
  const Cloud::Ptr source = load(words[1]), target = load(words[2]);
  pcl::IterativeClosestPoint<pcl::PointXYZ, pcl::PointXYZ> icp;
  icp.setMaximumIterations(100);
  icp.setInputSource(source);
  icp.setInputTarget(target);
  Cloud moved;
  icp.align(moved,
            Eigen::Affine3f(Eigen::Translation3f(centroid_of(*target) - centroid_of(*source))).matrix());
  std::cout << icp.getFinalTransformation() << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
