#include "surface/patch.h"

#include "neighbours/nearest_grid.h"
#include "surface/plane_lanes.h"

namespace pcl::concave {
namespace {

/// At a border, the points' centroid lies more than this share of their RMS distance to one side.
constexpr double kCurveBorder = 0.6;
constexpr double kSurfaceBorder = 0.35;
/// Of the length. Random points on a surface hardly ever have less width.
constexpr double kNarrow = 0.25;

/// At most kMaxLanes, whose neighbourhoods are of one size.
void fit_patches(const Points& points, const Neighbourhood* nearest, const Point* centres, int patch_count,
                 int dimension, Patch* patches) {
  const int count = nearest->count;
  PlaneLanes lanes{};
  for (int lane = 0; lane < patch_count; ++lane) {
    const Point centre = centres[lane];
    const double radius = (points[nearest[lane].places[count - 1]] - centre).norm(),
                 per_radius = radius > 0 ? 1 / radius : 0;
    patches[lane].radius = static_cast<float>(radius);
    for (int rank = 0; rank < count; ++rank) {
      const Point offset = (points[nearest[lane].places[rank]] - centre) * per_radius;
      for (int axis = 0; axis < 3; ++axis) lanes.points[rank][axis][lane] = static_cast<float>(offset(axis));
    }
  }
  fit_planes(count, dimension, lanes);
  const auto border = static_cast<float>(dimension == 2 ? kCurveBorder : kSurfaceBorder);
  for (int lane = 0; lane < patch_count; ++lane) {
    const auto of = [lane](const float(&rows)[3][kMaxLanes]) {
      return Eigen::Vector3f(rows[0][lane], rows[1][lane], rows[2][lane]);
    };
    const Eigen::Vector3f mean = of(lanes.centroid), normal = of(lanes.normal),
                          variances = of(lanes.variances);
    const float mean_square =
        variances.head<2>().sum() + (dimension == 2 ? 0 : variances(2)) + mean.squaredNorm();
    Patch& patch = patches[lane];
    patch.surfel.point = centres[lane].cast<float>();
    patch.surfel.normal = normal;
    patch.surfel.on_border = (mean - normal * normal.dot(mean)).squaredNorm() > border * border * mean_square;
    patch.centroid = patch.surfel.point + patch.radius * mean;
    patch.noise = patch.radius * std::sqrt(variances(0));
    patch.thickness = variances(1) > 0 ? std::sqrt(variances(0) / variances(1)) : 1;
    patch.narrow = dimension == 3 && variances(1) < kNarrow * kNarrow * variances(2);
  }
}

}  // namespace

Patch fit_patch(const Points& points, const KdTree& tree, const Point& centre, int dimension,
                int neighbours) {
  Neighbourhood nearest;
  double squared_distances[Patch::kMostPoints];
  nearest.count = tree.nearest(centre, neighbours, nearest.places, squared_distances);
  Patch patch;
  fit_patches(points, &nearest, &centre, 1, dimension, &patch);
  return patch;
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
      fit_patches(points, found, &points[begin], end - begin, dimension_, &patches[begin]);
    }
  }
}

}  // namespace pcl::concave
