#include "prepare/surface.h"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <optional>

#include "neighbours/kd_tree.h"
#include "prepare/voxels.h"

namespace pcl::concave {
namespace {

struct PatchSettings {
  /// The points of a patch: the nearest two rings or so.
  int neighbours;
  /// At a border, their centroid lies more than this share of their RMS distance to one side.
  double border_offset;
  /// In voxels: far enough to see surfaces part. The grid's cost grows with its power of the dimension.
  int reach;
};
constexpr PatchSettings kCurve = {4, 0.6, 8};
constexpr PatchSettings kSurface = {10, 0.35, 4};

/// Sharp edges pass for border, but for less than this share of a model. A scan has more.
constexpr double kClosedBorder = 0.065;

struct Patch {
  Surfel surfel;
  double noise = 0;
  double thickness = 0;
};

Patch fit_patch(const Points& points, const KdTree& tree, const Point& centre, int dimension) {
  const PatchSettings& settings = dimension == 2 ? kCurve : kSurface;
  std::uint32_t indices[kSurface.neighbours];
  double squared_distances[kSurface.neighbours];
  const int count = tree.nearest(centre, settings.neighbours, indices, squared_distances);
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
  patch.surfel.on_border = lopsidedness > std::pow(settings.border_offset, 2) * mean_square;
  patch.noise = std::sqrt(variances(0));
  patch.thickness = variances(1) > 0 ? std::sqrt(variances(0) / variances(1)) : 1;
  return patch;
}

void summarise(const std::vector<Patch>& patches, Surface& surface) {
  std::vector<double> noises, thicknesses;
  for (const Patch& patch : patches) {
    surface.surfels.push_back(patch.surfel);
    surface.bounds.extend(patch.surfel.point);
    noises.push_back(patch.noise);
    thicknesses.push_back(patch.thickness);
  }
  const auto borders = std::count_if(patches.begin(), patches.end(),
                                     [](const Patch& patch) { return patch.surfel.on_border; });
  surface.closed = static_cast<double>(borders) < kClosedBorder * static_cast<double>(patches.size());
  surface.noise = median(noises);
  surface.thickness = median(thicknesses);
  const auto clutter = thicknesses.begin() + static_cast<std::ptrdiff_t>(thicknesses.size() * 85 / 100);
  std::nth_element(thicknesses.begin(), clutter, thicknesses.end());
  surface.clutter_thickness = *clutter;
}

Points points_of(const Surfels& surfels) {
  Points points;
  for (const Surfel& surfel : surfels) points.emplace_back(surfel.point.cast<double>());
  return points;
}

}  // namespace

Probes::Probes(Surfels chosen) : surfels(std::move(chosen)), spread(points_of(surfels)) {}

Surfels Surface::coarsened(double size) const {
  const Points points = points_of(surfels);
  const Voxels voxels(points, size);
  Surfels merged;
  for (const int index : voxels.representatives(points)) merged.push_back(surfels[index]);
  std::vector<Eigen::Vector3f> normal_sums(merged.size(), Eigen::Vector3f::Zero());
  for (std::size_t i = 0; i < surfels.size(); ++i) {
    const int into = voxels.voxel_of_point[i];
    normal_sums[into] += surfels[i].normal * surfels[i].normal.dot(merged[into].normal);
  }
  for (std::size_t into = 0; into < merged.size(); ++into)
    merged[into].normal = normal_sums[into].normalized();
  return merged;
}

Surfels Surface::probes(std::size_t count) const {
  Surfels chosen;
  for (const int index : spaced_indices(surfels.size(), count)) chosen.push_back(surfels[index]);
  return chosen;
}

std::array<Surface, 2> make_surfaces(const std::array<const Points*, 2>& clouds,
                                     const std::array<double, 2>& voxels, int dimension,
                                     const Control& control) {
  constexpr std::size_t kPatchTasks = 32;
  std::array<Surface, 2> surfaces;
  std::array<Points, 2> centroids;
  std::array<std::optional<KdTree>, 2> trees;
  std::array<std::vector<Patch>, 2> patches;
  control.for_each(2, [&](std::size_t side) {
    Voxels grouped(*clouds[side], voxels[side]);
    surfaces[side].voxel = voxels[side];
    surfaces[side].representative = grouped.representatives(*clouds[side]);
    centroids[side] = std::move(grouped.centroids);
    trees[side].emplace(centroids[side]);
    patches[side].resize(centroids[side].size());
  });
  // Each side's first task is its grid, which is the longest.
  control.for_each(2 * (1 + kPatchTasks), [&](std::size_t task) {
    const std::size_t side = task % 2, part = task / 2, count = centroids[side].size();
    if (part == 0) {
      const int reach = (dimension == 2 ? kCurve : kSurface).reach;
      surfaces[side].reach = reach * voxels[side];
      surfaces[side].grid = NearestGrid(centroids[side], voxels[side], reach, dimension);
      return;
    }
    for (std::size_t i = (part - 1) * count / kPatchTasks; i < part * count / kPatchTasks; ++i) {
      patches[side][i] = fit_patch(centroids[side], *trees[side], centroids[side][i], dimension);
    }
  });
  control.for_each(2, [&](std::size_t side) { summarise(patches[side], surfaces[side]); });
  return surfaces;
}

}  // namespace pcl::concave
