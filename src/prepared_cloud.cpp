#include <pcl/concave/register_clouds.h>

#include "cloud/preparation.h"
#include "problem/validate.h"

namespace pcl::concave {

PreparedCloud::PreparedCloud(const CloudView& cloud) : size_(cloud.size) {
  validate_view(cloud, "cloud");
  preparation_ = cloud.prepared != nullptr ? cloud.prepared->shared_from_this()
                                           : std::make_shared<const Preparation>(cloud);
}

PreparedCloud::operator CloudView() const {
  CloudView view(static_cast<const double*>(nullptr), size_);
  view.prepared = preparation_.get();
  return view;
}

}  // namespace pcl::concave
