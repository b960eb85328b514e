#include "surface/patch.h"

#include <Eigen/Eigenvalues>

#include "neighbours/nearest_grid.h"

namespace pcl::concave {
namespace {

/// At a border, the points' centroid lies more than this share of their RMS distance to one side.
constexpr double kCurveBorder = 0.6;
constexpr double kSurfaceBorder = 0.35;
/// Of the length. Random points on a surface hardly ever have less width.
constexpr double kNarrow = 0.25;

Patch patch_through(const Points& points, const Neighbourhood& nearest, const Point& centre, int dimension) {
  const auto& [indices, count] = nearest;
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
  patch.radius = static_cast<float>((points[indices[count - 1]] - centre).norm());
  patch.noise = static_cast<float>(std::sqrt(variances(0)));
  patch.thickness = variances(1) > 0 ? static_cast<float>(std::sqrt(variances(0) / variances(1))) : 1;
  patch.narrow = dimension == 3 && variances(1) < kNarrow * kNarrow * variances(2);
  return patch;
}

}  // namespace

Patch fit_patch(const Points& points, const KdTree& tree, const Point& centre, int dimension,
                int neighbours) {
  Neighbourhood nearest;
  double squared_distances[Patch::kMostPoints];
  nearest.count = tree.nearest(centre, neighbours, nearest.places, squared_distances);
  return patch_through(points, nearest, centre, dimension);
}

PatchFitter::PatchFitter(const Points& cloud, int dimension, int neighbours, bool keep_neighbourhoods)
    : patches(cloud.size()),
      neighbourhoods(keep_neighbourhoods ? cloud.size() : 0),
      tree_(columns_of(cloud), kMaxLanes),
      dimension_(dimension),
      neighbours_(neighbours) {
  points.reserve(cloud.size());
  origin.reserve(cloud.size());
  for (const BoxTree::Place& place : tree_.places())
    points.push_back(cloud[origin.emplace_back(place.index)]);
}

void PatchFitter::fit_part(std::size_t part) {
  const std::vector<BoxTree::Node>& nodes = tree_.nodes();
  for (std::size_t node = part * nodes.size() / kParts; node < (part + 1) * nodes.size() / kParts; ++node) {
    if (nodes[node].next != static_cast<int>(node) + 1) continue;
    // A leaf is larger only if floats cannot tell its points apart.
    for (int begin = nodes[node].begin; begin < nodes[node].end; begin += kMaxLanes) {
      const int end = std::min(begin + kMaxLanes, nodes[node].end);
      Neighbourhood passing[kMaxLanes];
      Neighbourhood* found = neighbourhoods.empty() ? passing : &neighbourhoods[begin];
      find_neighbourhoods(tree_, begin, end, neighbours_, found);
      for (int at = begin; at < end; ++at)
        patches[at] = patch_through(points, found[at - begin], points[at], dimension_);
    }
  }
}

}  // namespace pcl::concave
