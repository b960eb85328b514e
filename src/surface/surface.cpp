#include "surface/surface.h"

#include <algorithm>
#include <optional>

#include "neighbours/voxels.h"
#include "support/sampling.h"
#include "surface/facets.h"

namespace pcl::concave {
namespace {

/// The points of a patch: the nearest two rings or so.
constexpr int kNeighboursOnCurve = 4;
constexpr int kNeighboursOnSurface = 10;
/// In voxels: far enough to see surfaces part. The grid's cost grows with its power of the dimension.
constexpr int kReachOnCurve = 8;
constexpr int kReachOnSurface = 4;
/// Sharp edges pass for border, but for less than this share of a model. A scan has more.
constexpr double kClosedBorder = 0.08;

int reach_in(int dimension) {
  return dimension == 2 ? kReachOnCurve : kReachOnSurface;
}

void record_surfels(Surface& surface) {
  surface.records.reserve(surface.surfels.size() + 1);
  for (const auto& [point, normal, on_border, salience] : surface.surfels) {
    surface.bounds.extend(point);
    surface.records.push_back({{point.x(), point.y(), point.z()},
                               {normal.x(), normal.y(), normal.z()},
                               on_border ? 1.0F : 0.0F,
                               salience});
  }
  // On the other side from the padding of samples, which would otherwise find it.
  surface.records.push_back({{-PointColumns::kFarAway, 0, 0}, {0, 0, 1}, 0, 0});
}

void summarise(const std::vector<Patch>& patches, int dimension, Surface& surface) {
  std::vector<double> noises, thicknesses;
  surface.surfels.reserve(patches.size());
  for (const Patch& patch : patches) {
    surface.surfels.push_back(patch.surfel);
    surface.roughness.push_back(patch.noise);
  }
  record_surfels(surface);

  Points places;
  for (const int index : spaced_indices(patches.size(), kLargeSample)) {
    places.emplace_back(patches[index].surfel.point.cast<double>());
    noises.push_back(patches[index].noise);
    thicknesses.push_back(patches[index].thickness);
  }
  const auto borders = std::count_if(patches.begin(), patches.end(),
                                     [](const Patch& patch) { return patch.surfel.on_border; });
  // A large wall has little border too, but encloses nothing.
  const bool is_flat =
      4 * std::sqrt(std::abs(PrincipalAxes(Spread(places).covariance).variances(2))) < surface.voxel;
  surface.closed = dimension == 3 && !is_flat &&
                   static_cast<double>(borders) < kClosedBorder * static_cast<double>(patches.size());
  surface.noise = median(std::move(noises));
  surface.thickness = median(std::move(thicknesses));
}

void link_points(const Points& cloud, const std::vector<int>& voxel_of_surfel, Surface& surface) {
  const std::vector<int> representatives = surface.voxels->representatives(cloud);
  surface.surfel_of_voxel.resize(voxel_of_surfel.size());
  for (const int voxel : voxel_of_surfel) {
    surface.surfel_of_voxel[voxel] = static_cast<int>(surface.representative.size());
    surface.representative.push_back(representatives[voxel]);
  }
}

Points points_of(const Surfels& surfels) {
  Points points;
  points.reserve(surfels.size());
  for (const Surfel& surfel : surfels) points.emplace_back(surfel.point.cast<double>());
  return points;
}

}  // namespace

SurfelSample::SurfelSample(Surfels chosen) : surfels(std::move(chosen)), spread(points_of(surfels)) {
  const auto count = static_cast<int>(surfels.size());
  columns.points.reset(count);
  columns.normals.reset(count);
  columns.border.resize(padded(count));
  columns.salience.resize(padded(count));
  for (int first = 0; first < count; first += SurfelColumns::kBlock) {
    Eigen::AlignedBox3f box;
    for (int index = first; index < std::min(count, first + SurfelColumns::kBlock); ++index) {
      columns.points.set(index, surfels[index].point.data());
      columns.normals.set(index, surfels[index].normal.data());
      columns.border[index] = surfels[index].on_border ? 1 : 0;
      columns.salience[index] = surfels[index].salience;
      box.extend(surfels[index].point);
    }
    columns.balls.push_back({{box.center().x(), box.center().y(), box.center().z()}, box.sizes().norm() / 2});
  }
}

LanePose lane_pose(const Pose& pose) {
  LanePose lanes{};
  Eigen::Matrix<float, 3, 4, Eigen::RowMajor>::Map(&lanes.move[0][0]) = pose.affine().cast<float>();
  const Eigen::Matrix3d linear = pose.linear(), squares = linear.transpose() * linear;
  const double most = squares.cwiseAbs().colwise().sum().maxCoeff();
  lanes.stretch = static_cast<float>(std::sqrt(most));
  lanes.keeps_angles = most < (1 + 100 * kFloatRounding) * squares.diagonal().minCoeff();
  // The cofactors turn normals as the inverse's transpose does, apart from their length.
  for (int column = 0; column < 3; ++column) {
    const Point cofactors = linear.col((column + 1) % 3).cross(linear.col((column + 2) % 3)) * (1 / most);
    for (int row = 0; row < 3; ++row) lanes.turn[row][column] = static_cast<float>(cofactors(row));
  }
  return lanes;
}

Box lane_box(const Eigen::AlignedBox3f& box, double margin) {
  Box wider;
  Eigen::Array3f::Map(wider.low.data()) = box.min().array() - static_cast<float>(margin);
  Eigen::Array3f::Map(wider.high.data()) = box.max().array() + static_cast<float>(margin);
  return wider;
}

Surface::Surface(Surfels known, double voxel_size, int dimension)
    : surfels(std::move(known)),
      grid(points_of(surfels), voxel_size, reach_in(dimension), dimension),
      voxel(voxel_size),
      reach(reach_in(dimension) * voxel_size) {
  record_surfels(*this);
}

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

SharedSurfaces surfaces_of(const std::array<const Scan*, 2>& clouds, const std::array<double, 2>& voxels,
                           int dimension, const Control& control) {
  SharedSurfaces surfaces;
  std::array<std::shared_ptr<Surface>, 2> made;
  std::array<std::optional<PatchFitter>, 2> fitters;
  const int reach = reach_in(dimension);
  control.for_each(2, [&](std::size_t side) {
    if (clouds[side] == nullptr || (surfaces[side] = clouds[side]->derived.find<Surface>(
                                        {voxels[side], static_cast<double>(dimension)})))
      return;
    Surface& surface = *(made[side] = std::make_shared<Surface>());
    surface.voxel = voxels[side];
    surface.reach = reach * voxels[side];
    surface.voxels = std::make_unique<Voxels>(clouds[side]->points, voxels[side]);
    fitters[side].emplace(surface.voxels->centroids, dimension,
                          dimension == 2 ? kNeighboursOnCurve : kNeighboursOnSurface, true);
  });
  // The longest tasks come first.
  control.for_each(2 * (2 + PatchFitter::kParts), [&](std::size_t task) {
    const std::size_t side = task % 2, part = task / 2;
    if (!made[side]) return;
    if (part == 0) made[side]->grid = NearestGrid(fitters[side]->points, voxels[side], reach, dimension);
    if (part == 1) link_points(clouds[side]->points, fitters[side]->origin, *made[side]);
    if (part > 1) fitters[side]->fit_part(part - 2);
  });
  control.for_each(2, [&](std::size_t side) {
    if (!made[side]) return;
    made[side]->outer_planes =
        weigh_by_facets(fitters[side]->patches, fitters[side]->neighbourhoods, voxels[side]);
    summarise(fitters[side]->patches, dimension, *made[side]);
    made[side]->neighbourhoods = std::move(fitters[side]->neighbourhoods);
    surfaces[side] =
        clouds[side]->derived.keep<Surface>({voxels[side], static_cast<double>(dimension)}, made[side]);
  });
  return surfaces;
}

}  // namespace pcl::concave
