#pragma once

#include <pcl/point_cloud.h>
#include <pcl/point_types.h>

#include "generator.h"

namespace pcl::concave::generator {

template <class PointT = PointXYZ>
typename PointCloud<PointT>::Ptr as_cloud(const Points& points) {
  auto cloud = pcl::make_shared<PointCloud<PointT>>();
  cloud->resize(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) (*cloud)[i].getVector3fMap() = points[i].cast<float>();
  return cloud;
}

/// The final matrix of any PCL registration.
template <class Registration>
Transform answer_of(Registration& registration) {
  return as_transform(Pose(registration.getFinalTransformation().template cast<double>()));
}

}  // namespace pcl::concave::generator
