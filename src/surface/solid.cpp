#include "surface/solid.h"

#include <algorithm>
#include <map>

#include "neighbours/voxels.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

using Node = std::array<std::int64_t, 3>;
/// Only the nodes near a point are there, so that strays cost nothing.
using Density = std::map<Node, double>;

Node stepped(Node node, int axis, int steps) {
  node[axis] += steps;
  return node;
}

Node node_below(const Point& place) {
  return {std::llround(std::floor(place.x())), std::llround(std::floor(place.y())),
          std::llround(std::floor(place.z()))};
}

/// Each point is shared among the corners of its cell, so that a lattice does not beat with the cells.
Density smooth_density(const Voxels& gathered, double cell, int dimension) {
  Density density;
  for (std::size_t at = 0; at < gathered.counts.size(); ++at) {
    const Point place = gathered.centroids[at] / cell;
    for (int corner = 0; corner < 1 << dimension; ++corner) {
      Node node = node_below(place);
      double weight = gathered.counts[at];
      for (int axis = 0; axis < dimension; ++axis) {
        node[axis] += corner >> axis & 1;
        weight *= 1 - std::abs(place(axis) - static_cast<double>(node[axis]));
      }
      density[node] += weight;
    }
  }
  for (int axis = 0; axis < dimension; ++axis) {
    Density blurred;
    for (const auto& [node, weight] : density) {
      for (const int step : {-1, 0, 1})
        blurred[stepped(node, axis, step)] += step == 0 ? weight / 2 : weight / 4;
    }
    density = std::move(blurred);
  }
  return density;
}

}  // namespace

double lattice_share(const Scan& scan) {
  const auto tree = scan.tree();
  const Points tried = spaced_sample(scan.points, 3 * kSmallSample);
  // The tolerance is a share of the step. Random points in a plane meet it as often as its square.
  const auto share_within = [&](double tolerance) {
    const auto goes_on = [&](const Point& point) {
      std::uint32_t nearest[2];
      double squared[2];
      if (tree->nearest(point, 2, nearest, squared) < 2) return false;
      const Point step = point - scan.points[nearest[1]];
      return tree->nearest_within(point + step, tolerance * step.norm()) >= 0;
    };
    const double share = static_cast<double>(std::count_if(tried.begin(), tried.end(), goes_on)) /
                         static_cast<double>(tried.size());
    return share > tolerance / 2 ? share : 0;
  };
  // Rounded coordinates are exact however sparse they are, and a camera's pixels are all there but noisy.
  return std::max(share_within(0.05), share_within(0.25));
}

double slice_gap(const Scan& scan, const Surface& surface) {
  constexpr int kWidestGap = 8;
  const auto voxel = static_cast<float>(surface.voxel);
  const auto gap_along = [&](const Surfel& surfel, float side) {
    for (int steps = 2; steps <= kWidestGap; ++steps) {
      const Surfel* next =
          surface.near(surfel.point + side * static_cast<float>(steps) * voxel * surfel.normal, voxel);
      if (next != nullptr) return std::abs(surfel.normal.dot(next->point - surfel.point));
    }
    return 0.0F;
  };
  std::vector<double> gaps;
  for (const Surfel& surfel : surface.sample(kSmallSample / 4))
    gaps.push_back(std::min(gap_along(surfel, 1), gap_along(surfel, -1)));
  const double gap = median(gaps);
  return gap > 0 && lattice_share(scan) > 0.5 ? gap : 0;
}

double solid_cell_of(const Scan& scan, const Surface& surface, int dimension) {
  // The smoothed count of random points is then good to a tenth. More cells would be finer than the surfels.
  // A full lattice has no such noise.
  const double in_cell = lattice_share(scan) > 0.5 ? 3 : 8;
  const double most_cells = dimension == 2 ? 3000 : 15'000;
  // Half a cell must hold a slice most of the time.
  constexpr double kGapsInCell = 1.4;
  return std::max(scan.voxel_size_for(std::min(most_cells, static_cast<double>(scan.size()) / in_cell)),
                  surface.thickness < 0.5 ? kGapsInCell * slice_gap(scan, surface) : 0);
}

Points boundary_of(const Points& points, double cell, int dimension) {
  // Between the quartiles of the density. Points with a normal distribution have 3 in 2D, and 4.3 in 3D.
  constexpr double kMostUneven = 2.5;
  // Against random points, in half a cell. Thick slices of voxels reach 1.5, and the crowns of a forest 1.9.
  constexpr double kMostClumped = 1.7;
  const Voxels gathered(points, cell / 2);
  const Density density = smooth_density(gathered, cell, dimension);
  const auto density_at = [&](const Node& node) {
    const auto found = density.find(node);
    return found != density.end() ? found->second : 0;
  };
  std::vector<double> inside;
  double companions = 0, expected = 0;
  for (const int index : spaced_indices(points.size(), 4 * kLargeSample)) {
    inside.push_back(density_at(node_below(points[index] / cell + Point::Constant(0.5))));
    companions += gathered.counts[gathered.voxel_of_point[index]] - 1;
    expected += inside.back() / (1 << dimension);
  }
  std::sort(inside.begin(), inside.end());
  const double dense = inside[inside.size() * 3 / 4], level = inside[inside.size() / 2] / 2;
  if (dense > kMostUneven * inside[inside.size() / 4] || companions > kMostClumped * expected) return {};

  Points boundary;
  for (const auto& [node, weight] : density) {
    for (int way = 0; way < 2 * dimension && weight > level; ++way) {
      const int axis = way / 2, step = way % 2 == 0 ? 1 : -1;
      const double beyond = density_at(stepped(node, axis, step));
      if (beyond > level) continue;
      Point place = Eigen::Matrix<std::int64_t, 3, 1>::Map(node.data()).cast<double>();
      place(axis) += step * (weight - level) / (weight - beyond);
      boundary.emplace_back(cell * place);
    }
  }
  return boundary;
}

}  // namespace pcl::concave
