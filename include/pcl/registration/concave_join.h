#pragma once

#include <pcl/concave/join_clouds.h>
#include <pcl/registration/impl/concave_clouds.hpp>

#include <vector>

namespace pcl::concave {

/// Joins PCL clouds, with their sensor origins and with any normals, colour or intensity that their points
/// have. `CloudPtr` is a pcl::PointCloud's Ptr or ConstPtr. A null one counts as empty.
template <typename CloudPtr, typename PointT = typename CloudPtr::element_type::PointType>
JoinResult join_clouds(const std::vector<CloudPtr>& clouds, const JoinOptions& options = {}) {
  const PointCloud<PointT> none;
  std::vector<CloudView> views;
  views.reserve(clouds.size());
  for (const CloudPtr& cloud : clouds) views.push_back(detail::viewOf(cloud ? *cloud : none));
  return join_clouds(views, options);
}

}  // namespace pcl::concave
