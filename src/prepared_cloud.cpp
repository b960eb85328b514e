#include <pcl/concave/register_clouds.h>

#include "cloud/preparation.h"
#include "problem/validate.h"
#include "search/map_search.h"

namespace pcl::concave {

PreparedCloud::PreparedCloud(const CloudView& cloud) : size_(cloud.size) {
  validate_view(cloud, "cloud");
  preparation_ = cloud.prepared != nullptr ? cloud.prepared->shared_from_this()
                                           : std::make_shared<const Preparation>(cloud);
}

void PreparedCloud::prepare_for(const CloudView& scan, const Options& options) const {
  const Control control(options);
  control.keep_threads_for([&] {
    const Problem problem = prepare_problem(scan, *this, options, control);
    if (const std::unique_ptr<Locator> locator = locator_for(problem, options, scan, *this))
      locator->prepare();
  });
  // What else is needed depends on the kind of cloud, and a search makes just that.
  register_clouds(scan, *this, options);
}

PreparedCloud::operator CloudView() const {
  CloudView view(static_cast<const double*>(nullptr), size_);
  view.prepared = preparation_.get();
  return view;
}

}  // namespace pcl::concave
