#include "surface/patch.h"

#include "neighbours/nearest_grid.h"

namespace pcl::concave {
namespace {

/// At a border, the points' centroid lies more than this share of their RMS distance to one side.
constexpr double kCurveBorder = 0.6;
constexpr double kSurfaceBorder = 0.35;
/// Of the length. Random points on a surface hardly ever have less width.
constexpr double kNarrow = 0.25;

/// The least eigenvector of a scatter matrix, in closed form.
Point normal_of(Eigen::Matrix3d scatter) {
  scatter.diagonal().array() -= scatter.trace() / 3;
  const double size = std::sqrt(scatter.squaredNorm() / 6);
  if (!(size > 0)) return Point::UnitX();
  scatter *= 1 / size;
  // Its eigenvalues are now twice the cosines of a third of an angle. The least is -2g, where
  // (2g - 1) sqrt(g + 1) = s. One step of Newton's from a parabola finds that sooner than trigonometry does.
  const double s = std::sqrt(std::max(0.0, 1 - scatter.determinant() / 2));
  const double rough = 0.5 + s * (0.4018 - 0.0345 * s), root = std::sqrt(rough + 1);
  scatter.diagonal().array() += 2 * (rough - 2 * root * ((2 * rough - 1) * root - s) / (6 * rough + 3));
  const Point crosses[] = {scatter.col(1).cross(scatter.col(2)), scatter.col(2).cross(scatter.col(0)),
                           scatter.col(0).cross(scatter.col(1))};
  int best = crosses[1].y() > crosses[0].x() ? 1 : 0;
  best = crosses[2].z() > crosses[best](best) ? 2 : best;
  if (crosses[best](best) > kNegligibleLength) return crosses[best] * (1 / crosses[best].norm());
  // The points lie on a line, and any direction across it will do.
  scatter.diagonal().maxCoeff(&best);
  return scatter.col(best).unitOrthogonal();
}

Patch patch_through(const Points& points, const Neighbourhood& nearest, const Point& centre, int dimension) {
  const auto& [indices, count] = nearest;
  Point mean = Point::Zero();
  double xx = 0, xy = 0, xz = 0, yy = 0, yz = 0, zz = 0;
  for (int n = 0; n < count; ++n) {
    const Point offset = points[indices[n]] - centre;
    const double x = offset.x(), y = offset.y(), z = offset.z();
    mean += offset;
    xx += x * x, xy += x * y, xz += x * z, yy += y * y, yz += y * z, zz += z * z;
  }
  const double share = 1.0 / count, mean_square = share * (xx + yy + zz);
  mean *= share;
  Eigen::Matrix3d scatter;
  scatter << xx, xy, xz, xy, yy, yz, xz, yz, zz;
  scatter = share * scatter - mean * mean.transpose();
  if (dimension == 2) {  // Makes z the widest direction, so that the normal lies in the plane.
    scatter.row(2).setZero();
    scatter.col(2).setZero();
    scatter(2, 2) = 2 * scatter.trace();
  }
  const Point normal = normal_of(scatter);
  // The other two variances follow from the sum of all, and from that of their squares.
  const double least = std::max(0.0, normal.dot(scatter * normal)), middle = (scatter.trace() - least) / 2;
  const double apart =
      std::sqrt(std::max(0.0, (scatter.squaredNorm() - least * least) / 2 - middle * middle));
  const Point variances(least, std::max(least, middle - apart), middle + apart);

  Patch patch;
  patch.surfel.point = centre.cast<float>();
  patch.surfel.normal = normal.cast<float>();
  const double lopsidedness = (mean - normal * normal.dot(mean)).squaredNorm(),
               border = dimension == 2 ? kCurveBorder : kSurfaceBorder;
  patch.surfel.on_border = lopsidedness > border * border * mean_square;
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
