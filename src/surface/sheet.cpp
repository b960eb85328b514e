#include "surface/sheet.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "neighbours/voxels.h"
#include "support/sampling.h"
#include "support/small_matrices.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kCores = 16;

/// In voxels.
constexpr double kCoreRadius = 2;
constexpr double kThinnestSheet = 0.05;
/// A core keeps this many of the points nearest to its axis, and needs half as many.
constexpr std::size_t kCorePoints = 36;
/// Splitting normal noise in two leaves the halves 2.7 of their deviations apart.
constexpr double kClearNoises = 6;

/// The points nearest to the line along each of some surfels' normals, with z along it.
std::vector<Points> drill(const Points& points, const Surface& surface, const std::vector<int>& surfels,
                          double depth) {
  const double radius = kCoreRadius * surface.voxel;
  const auto is_in = [&](const Point& place, int surfel, double margin) {
    const Point offset = place - points[surface.representative[surfel]];
    const double along = offset.dot(surface.surfels[surfel].normal.cast<double>());
    return offset.squaredNorm() - along * along < (radius + margin) * (radius + margin) &&
           std::abs(along) < depth + margin;
  };
  // A bit for each core that a voxel may reach into.
  const Voxels& voxels = *surface.voxels;
  std::vector<std::uint16_t> reached(voxels.centroids.size());
  const auto reach = static_cast<float>(std::hypot(radius + surface.voxel, depth + surface.voxel));
  const PointColumns centroids = columns_of(voxels.centroids);
  const auto gaps_along = [&](const LaneVector<float>& axis, double from) {
    return (Eigen::ArrayXf::Map(axis.data(), centroids.size) - static_cast<float>(from)).square();
  };
  for (std::size_t core = 0; core < surfels.size(); ++core) {
    const Point& start = points[surface.representative[surfels[core]]];
    const Eigen::ArrayXf squares = gaps_along(centroids.x, start.x()) + gaps_along(centroids.y, start.y()) +
                                   gaps_along(centroids.z, start.z());
    for (int voxel = 0; voxel < centroids.size; ++voxel) {
      if (squares(voxel) < reach * reach && is_in(voxels.centroids[voxel], surfels[core], surface.voxel))
        reached[voxel] |= 1U << core;
    }
  }
  std::vector<Points> cores(surfels.size());
  for (std::size_t at = 0; at < points.size(); ++at) {
    for (unsigned left = reached[voxels.voxel_of_point[at]]; left != 0; left &= left - 1) {
      const int core = __builtin_ctz(left);
      if (is_in(points[at], surfels[core], 0)) cores[core].push_back(points[at]);
    }
  }
  for (std::size_t core = 0; core < cores.size(); ++core) {
    const Point way = surface.surfels[surfels[core]].normal.cast<double>(), east = way.unitOrthogonal(),
                north = way.cross(east);
    for (Point& point : cores[core]) {
      const Point offset = point - points[surface.representative[surfels[core]]];
      point = {offset.dot(east) / radius, offset.dot(north) / radius, offset.dot(way)};
    }
    const auto end =
        cores[core].begin() + static_cast<std::ptrdiff_t>(std::min(cores[core].size(), kCorePoints));
    std::partial_sort(cores[core].begin(), end, cores[core].end(), [](const Point& a, const Point& b) {
      return a.head<2>().squaredNorm() < b.head<2>().squaredNorm();
    });
    cores[core].erase(end, cores[core].end());
  }
  return cores;
}

/// Two parallel quadrics, z = q(x, y) + side * gap / 2, fitted to points whose sides are 1 or -1.
class TwoFaces {
 public:
  static constexpr int kTerms = 7;

  TwoFaces(const Points& core, const std::vector<double>& sides) {
    double products[kTerms][kTerms] = {};
    for (std::size_t at = 0; at < core.size(); ++at) {
      const std::array<double, kTerms> terms = terms_of(core[at], sides[at]);
      for (int row = 0; row < kTerms; ++row) {
        factors_[row] += terms[row] * core[at].z();
        for (int column = 0; column < kTerms; ++column) products[row][column] += terms[row] * terms[column];
      }
    }
    SymmetricFactors<kTerms>(kTerms, [&](int row, int column) {
      return products[row][column];
    }).solve(factors_);
  }

  double gap() const { return factors_[kTerms - 1]; }

  /// Side zero is the surface midway.
  double height(const Point& point, double side) const {
    const std::array<double, kTerms> terms = terms_of(point, side);
    return point.z() - std::inner_product(terms.begin(), terms.end(), factors_, 0.0);
  }

 private:
  static std::array<double, kTerms> terms_of(const Point& p, double side) {
    return {1, p.x(), p.y(), p.x() * p.x(), p.x() * p.y(), p.y() * p.y(), side / 2};
  }

  double factors_[kTerms] = {};
};

Sheet sheet_in(const Points& core) {
  constexpr int kSortings = 4;
  if (core.size() < kCorePoints / 2) return {};
  std::vector<double> sides(core.size());
  TwoFaces faces(core, sides);
  for (int sorting = 0; sorting < kSortings; ++sorting) {
    for (std::size_t at = 0; at < core.size(); ++at)
      sides[at] = std::copysign(1.0, faces.height(core[at], 0));
    faces = TwoFaces(core, sides);
  }
  // The faces of a sheet lie over each other, so a point's nearest neighbour is as often on the other one.
  // The steps of a coarsely rounded depth lie side by side.
  double squares = 0;
  std::size_t mixed = 0;
  for (std::size_t at = 0; at < core.size(); ++at) {
    squares += std::pow(faces.height(core[at], sides[at]), 2);
    const auto aside = [&](std::size_t other) {
      return other == at ? HUGE_VAL : (core[other] - core[at]).head<2>().squaredNorm();
    };
    std::size_t nearest = 0;
    double least = HUGE_VAL;
    for (std::size_t other = 0; other < core.size(); ++other) {
      if (aside(other) < least) least = aside(nearest = other);
    }
    mixed += sides[nearest] != sides[at] ? 1 : 0;
  }
  const double noise = std::sqrt(squares / static_cast<double>(core.size() - TwoFaces::kTerms));
  if (faces.gap() < kClearNoises * noise || 4 * mixed < core.size()) return {};
  return {faces.gap(), noise};
}

}  // namespace

Sheet find_sheet_faces(const Points& points, const Surface& surface, double depth) {
  std::vector<double> gaps, noises;
  std::size_t misses = 0;
  // Most clouds have one face, and are known to after just over half of the cores.
  std::vector<int> batches[2];
  const std::vector<int> starts = spaced_indices(surface.surfels.size(), kCores);
  for (std::size_t at = 0; at < starts.size(); ++at)
    batches[at % 2 == 0 || at == 1 ? 0 : 1].push_back(starts[at]);
  for (const std::vector<int>& batch : batches) {
    for (const Points& core : drill(points, surface, batch, depth)) {
      const Sheet found = sheet_in(core);
      if (found.gap > kThinnestSheet * surface.voxel) {
        gaps.push_back(found.gap);
        noises.push_back(found.noise);
      } else if (++misses > kCores / 2) {
        return {};
      }
    }
  }
  if (gaps.empty()) return {};
  return {median(gaps), median(noises), median(gaps) < kCoreRadius * surface.voxel};
}

}  // namespace pcl::concave
