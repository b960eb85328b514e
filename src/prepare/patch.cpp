#include "prepare/patch.h"

#include <Eigen/Eigenvalues>

namespace pcl::concave {
namespace {

/// At a border, the points' centroid lies more than this share of their RMS distance to one side.
constexpr double kCurveBorder = 0.6;
constexpr double kSurfaceBorder = 0.35;
/// Of the length. Random points on a surface hardly ever have less width.
constexpr double kNarrow = 0.25;

}  // namespace

Patch fit_patch(const Points& points, const KdTree& tree, const Point& centre, int dimension,
                int neighbours) {
  std::uint32_t indices[Patch::kMostPoints];
  double squared_distances[Patch::kMostPoints];
  const int count = tree.nearest(centre, neighbours, indices, squared_distances);
  Point mean = Point::Zero();
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  for (int n = 0; n < count; ++n) {
    const Point offset = points[indices[n]] - centre;
    mean += offset;
    scatter.noalias() += offset * offset.transpose();
  }
  mean /= count;
  const double mean_square = scatter.trace() / count;
  scatter = scatter / count - mean * mean.transpose();
  if (dimension == 2) {  // Makes z the widest direction, so that the normal lies in the plane.
    scatter.row(2).setZero();
    scatter.col(2).setZero();
    scatter(2, 2) = 2 * scatter.trace();
  }
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(scatter);
  const Point normal = solver.eigenvectors().col(0);
  const Point variances = solver.eigenvalues().cwiseMax(0);

  Patch patch;
  patch.surfel.point = centre.cast<float>();
  patch.surfel.normal = normal.cast<float>();
  const double lopsidedness = (mean - normal * normal.dot(mean)).squaredNorm();
  patch.surfel.on_border =
      lopsidedness > std::pow(dimension == 2 ? kCurveBorder : kSurfaceBorder, 2) * mean_square;
  patch.centroid = (centre + mean).cast<float>();
  patch.radius = static_cast<float>(std::sqrt(squared_distances[count - 1]));
  patch.noise = static_cast<float>(std::sqrt(variances(0)));
  patch.thickness = variances(1) > 0 ? static_cast<float>(std::sqrt(variances(0) / variances(1))) : 1;
  patch.narrow = dimension == 3 && variances(1) < kNarrow * kNarrow * variances(2);
  return patch;
}

}  // namespace pcl::concave
