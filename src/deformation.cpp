#include <pcl/concave/deformation.h>

#include "cloud/cloud.h"
#include "deform/field.h"
#include "problem/validate.h"
#include "support/sampling.h"

namespace pcl::concave {

void deform(const Deformation& deformation, double* xyz, std::size_t count, double* normals, int threads) {
  const Field field(deformation);
  Options options;
  options.threads = threads;
  validate_options(options);
  Control(options).for_chunks(count, kLargeSample, [&](std::size_t begin, std::size_t end) {
    for (std::size_t at = begin; at < end; ++at) {
      Eigen::Map<Point> point(xyz + 3 * at);
      if (!point.allFinite()) continue;
      const auto [displacement, jacobian] = field.at(point, normals != nullptr);
      point += displacement;
      if (normals == nullptr) continue;
      Eigen::Map<Point> normal(normals + 3 * at);
      if (normal.allFinite())
        normal = Point(jacobian.inverse().transpose() * normal).normalized() * normal.norm();
    }
  });
}

std::vector<std::array<double, 3>> move_points(const Result& result, const CloudView& points, int threads) {
  if (points.prepared != nullptr)
    throw std::invalid_argument("a prepared cloud does not keep all of its points");
  std::vector<std::array<double, 3>> moved(points.size);
  if (moved.empty()) return moved;
  validate_view(points, "cloud");
  for (std::size_t at = 0; at < moved.size(); ++at) Point::Map(moved[at].data()) = point_at(points, at);
  if (result.deformation) deform(*result.deformation, moved[0].data(), moved.size(), nullptr, threads);
  const Pose pose = as_pose(result.transform);
  for (std::array<double, 3>& point : moved) Point::Map(point.data()) = pose * Point(point.data());
  return moved;
}

}  // namespace pcl::concave
