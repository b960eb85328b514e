// One pair of scans, one function, two class names: ICP settles in the wrong place, and this class does not.

#include <pcl/registration/concave_registration.h>

#include <cstdio>

#include "pcl_clouds.h"

namespace generator = pcl::concave::generator;
using Point = pcl::PointXYZ;

namespace {

double register_and_report(pcl::Registration<Point, Point>& registration, const generator::Pair& pair) {
  registration.setInputSource(generator::as_cloud(pair.source));
  registration.setInputTarget(generator::as_cloud(pair.target));
  registration.setMaximumIterations(50);
  pcl::PointCloud<Point> aligned;
  registration.align(aligned);

  const double error = pair.error(generator::answer_of(registration));
  std::printf("%-22s converged: %-3s  distance from the true pose: %.4f radii\n",
              registration.getClassName().c_str(), registration.hasConverged() ? "yes" : "no", error);
  return error;
}

}  // namespace

int main() {
  const generator::Pair pair = generator::scans(1, 10'000);
  pcl::IterativeClosestPoint<Point, Point> icp;
  pcl::ConcaveRegistration<Point, Point> concave;
  const bool icp_failed = register_and_report(icp, pair) > 0.1;
  const bool concave_succeeded = register_and_report(concave, pair) < 0.01;
  return icp_failed && concave_succeeded ? 0 : 1;
}
