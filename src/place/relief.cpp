#include "place/relief.h"

#include "neighbours/surfel_lanes.h"
#include "neighbours/voxels.h"
#include "support/distinct_poses.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

constexpr int kMarkNeighbours = 10;
/// The sine of the angle by which a wall may lean, and ground may slope.
constexpr double kLean = 0.25;

bool is_plane(const Patch& patch) {
  constexpr float kThickestPlane = 0.3F;
  return patch.thickness < kThickestPlane && !patch.narrow;
}

/// The one that most of the normals are near.
Point commonest(const Points& normals) {
  const Points tried = spaced_sample(normals, kSmallSample / 2);
  std::vector<double> counts;
  for (const Point& way : tried) {
    const auto is_near = [&](const Point& normal) { return normal.cross(way).squaredNorm() < kLean * kLean; };
    counts.push_back(static_cast<double>(std::count_if(normals.begin(), normals.end(), is_near)));
  }
  return tried[best_first(counts).front()];
}

/// Ground may slope, so it only settles what the walls leave open.
Point plumbed(Point up, const Points& normals) {
  constexpr double kWeightOfGround = 0.1;
  for (int pass = 0; pass < 3; ++pass) {
    Eigen::Matrix3d scatter = -up * up.transpose();
    for (const Point& normal : normals) {
      const double cosine = std::abs(normal.dot(up));
      scatter += (cosine < kLean               ? 1
                  : cosine > 1 - kLean * kLean ? -kWeightOfGround
                                               : 0) *
                 normal * normal.transpose();
    }
    const Point least = PrincipalAxes(scatter).axes.col(2);
    up = std::copysign(1.0, least.dot(up)) * least;
  }
  return up;
}

/// The level patches among the lowest, for each unit of the scan's height.
double ground_under(const Point& up, const std::vector<Patch>& patches, double radius) {
  constexpr double kLowest = 0.03, kDepth = 0.15;
  std::vector<double> heights;
  for (const Patch& patch : patches) heights.push_back(up.dot(patch.surfel.point.cast<double>()));
  const auto rank = static_cast<std::size_t>(kLowest * static_cast<double>(heights.size()));
  const double low = ranked_value(heights, rank), high = ranked_value(heights, heights.size() - 1 - rank);
  const auto is_ground = [&](const Patch& patch) {
    return up.dot(patch.surfel.point.cast<double>()) < low + kDepth * radius &&
           std::abs(up.dot(patch.surfel.normal.cast<double>())) > kAgreeingCosine;
  };
  return static_cast<double>(std::count_if(patches.begin(), patches.end(), is_ground)) /
         (high - low + kDepth * radius);
}

}  // namespace

Relief::Relief(const Points& points, double voxel)
    : fitter_(Voxels(points, voxel).centroids, 3, kMarkNeighbours, true) {
  for (std::size_t part = 0; part < PatchFitter::kParts; ++part) fitter_.fit_part(part);
}

Marks Relief::marks(const Eigen::Matrix3d& levelling) const {
  const Eigen::Matrix3f turn = levelling.cast<float>();
  Marks marks;
  marks.reserve(fitter_.patches.size());
  for (const Patch& patch : fitter_.patches) {
    const Eigen::Vector3f normal = turn * patch.surfel.normal;
    const bool is_wall = is_plane(patch) && std::abs(normal.z()) < kLean;
    marks.push_back({turn * patch.surfel.point, 0,
                     is_wall ? 1 + std::atan2(normal.y(), normal.x()) * static_cast<float>(M_1_PI) : -1});
  }
  for (std::size_t at = 0; at < marks.size(); ++at) {
    const auto& [places, count] = fitter_.neighbourhoods[at];
    Eigen::Vector3f squares = Eigen::Vector3f::Constant(std::numeric_limits<float>::min());
    for (int rank = 0; rank < count; ++rank)
      squares += (marks[places[rank]].place - marks[at].place).cwiseAbs2();
    marks[at].rise = count < kMarkNeighbours ? 0 : squares.z() / squares.sum();
  }
  return marks;
}

Points Relief::ups(const Point& given) const {
  constexpr double kCreditOfGiven = 4;
  const std::vector<Patch> patches = spaced_sample(fitter_.patches, 2 * kLargeSample);
  Points normals, across;
  for (const Patch& patch : patches) {
    if (is_plane(patch)) normals.emplace_back(patch.surfel.normal.cast<double>());
  }
  const Spread spread(fitter_.points);
  const Point first =
      normals.empty() ? Point(PrincipalAxes(spread.covariance).axes.col(2)) : commonest(normals);
  std::copy_if(normals.begin(), normals.end(), std::back_inserter(across),
               [&](const Point& normal) { return std::abs(normal.dot(first)) < kLean; });
  const Point second = across.empty() ? first.unitOrthogonal() : commonest(across);
  Points ways, ranked;
  std::vector<double> merits;
  for (const Point& axis : {first, second, first.cross(second).normalized()}) {
    const Point plumb = plumbed(axis, normals);
    for (const Point& up : {plumb, Point(-plumb)}) {
      ways.push_back(up);
      merits.push_back(ground_under(up, patches, spread.radius()) *
                       (up.dot(given) > 1 - kLean * kLean ? kCreditOfGiven : 1));
    }
  }
  for (const int index : best_first(merits)) ranked.push_back(ways[index]);
  return ranked;
}

}  // namespace pcl::concave
