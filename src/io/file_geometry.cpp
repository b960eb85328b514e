#include "io/file_geometry.h"

namespace pcl::concave::io {

CloudView FileGeometry::view() const {
  CloudView cloud(xyz.data(), xyz.size() / 3);
  cloud.faces = {faces.corners.data(), faces.sizes.size(), faces.sizes.data()};
  return cloud;
}

}  // namespace pcl::concave::io
