#include <pcl/concave/matching.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "assignment/sparse_solver.h"
#include "cloud/cloud.h"
#include "neighbours/kd_tree.h"
#include "problem/validate.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// Unlike the search, this takes every distinct finite point, however many there are.
Cloud all_points_of(const CloudView& view, const Pose& pose, const char* role) {
  validate_view(view, role);
  if (view.prepared != nullptr)
    throw std::invalid_argument("a matching needs the clouds' own points, not a prepared cloud");
  std::vector<std::tuple<double, double, double, std::size_t>> sorted;
  sorted.reserve(view.size);
  for (std::size_t index = 0; index < view.size; ++index) {
    const Point point = point_at(view, index);
    if (std::isfinite((pose * point).squaredNorm()))
      sorted.emplace_back(point.x(), point.y(), point.z(), index);
  }
  // Sorting brings repeats together, and neighbours near to each other in memory.
  std::sort(sorted.begin(), sorted.end());
  Cloud cloud;
  Point last = Point::Constant(NAN);
  for (const auto& [x, y, z, index] : sorted) {
    if (std::exchange(last, Point(x, y, z)) == Point(x, y, z)) continue;
    cloud.points.push_back(pose * last);
    cloud.origin.push_back(index);
  }
  if (cloud.size() == 0) throw std::invalid_argument(std::string("the ") + role + " has no finite points");
  return cloud;
}

/// How far apart true partners can be. Points outside the overlap are seldom each other's nearest, so those
/// that are show the noise.
double reach_of_noise(const Points& source, const Points& target, const KdTree& target_tree,
                      const Control& control) {
  // Three medians are over 3.5 deviations of normal noise, in the plane or in space.
  constexpr double kMedians = 3;
  const KdTree source_tree(source, control);
  std::vector<double> distances;
  double size = 0;
  for (const int index : spaced_indices(source.size(), 4 * kLargeSample)) {
    const int partner = target_tree.nearest_within(source[index], HUGE_VAL);
    if (partner < 0 || source_tree.nearest_within(target[partner], HUGE_VAL) != index) continue;
    distances.push_back((source[index] - target[partner]).norm());
    size = std::max(size, (source[index] - source.front()).norm());
  }
  if (distances.empty()) return 0;
  return std::max(kMedians * median(std::move(distances)), kFloatRounding * size);
}

/// The squared distances. Source points with no target point within `reach` get no entries.
SparseProblem distances_to(const KdTree& tree, std::size_t targets, const Points& source, double reach,
                           const Control& control) {
  constexpr int kFirstEntries = 4;
  SparseProblem problem{static_cast<int>(targets), std::vector<SparseProblem::Entries>(source.size()), {}};
  problem.cheapest = [&tree, &source](int row, int count) {
    std::vector<std::uint32_t> indices(count);
    std::vector<double> squares(count);
    SparseProblem::Entries entries(tree.nearest(source[row], count, indices.data(), squares.data()));
    for (std::size_t at = 0; at < entries.size(); ++at)
      entries[at] = {static_cast<int>(indices[at]), squares[at]};
    return entries;
  };
  control.for_chunks(source.size(), kLargeSample, [&](std::size_t begin, std::size_t end) {
    for (std::size_t row = begin; row < end; ++row) {
      if (std::isinf(reach) || tree.nearest_within(source[row], reach + reach * kFloatRounding) >= 0)
        problem.rows[row] = problem.cheapest(static_cast<int>(row), kFirstEntries);
    }
  });
  return problem;
}

}  // namespace

std::vector<PointPair> match_points(const CloudView& source, const CloudView& target,
                                    const Transform& target_from_source, const MatchingOptions& options) {
  Options run;
  run.threads = options.threads, run.matches = options.matches, run.overlap = options.overlap;
  validate_options(run);
  if (!(options.max_distance >= 0)) throw std::invalid_argument("the greatest distance must be 0 or more");
  const Control control(run);
  const Pose pose = as_pose(target_from_source);
  if (!pose.matrix().allFinite()) throw std::invalid_argument("the transform is not finite");
  Cloud from, onto;
  control.for_each(2, [&](std::size_t side) {
    if (side == 0) from = all_points_of(source, pose, "source");
    if (side == 1) onto = all_points_of(target, Pose::Identity(), "target");
  });
  const std::size_t fewest = std::min(from.size(), onto.size());
  if (options.matches.value_or(0) > fewest) {
    throw std::invalid_argument("more matches (" + std::to_string(*options.matches) +
                                ") than the smaller cloud has distinct points (" + std::to_string(fewest) +
                                ")");
  }

  const std::optional<std::size_t> count =
      options.overlap ? std::llround(*options.overlap * static_cast<double>(fewest)) : options.matches;
  const KdTree tree(onto.points, control);
  const double reach =
      count ? HUGE_VAL
            : std::min(options.max_distance, reach_of_noise(from.points, onto.points, tree, control));
  // Memory and time stay linear in the points, and clouds of a few hundred can be matched in any way.
  const SparseLimits limits{count.value_or(fewest), reach * reach, 64 * from.size() + 1'000'000,
                            4000 * from.size() + 200'000'000};
  std::vector<int> matching;
  try {
    matching = solve_sparse(distances_to(tree, onto.size(), from.points, reach, control), limits);
  } catch (const std::length_error&) {
    throw std::invalid_argument(
        "so many matches would pair points that lie far apart: give fewer, or let their number be estimated");
  }

  std::vector<PointPair> pairs;
  for (std::size_t row = 0; row < matching.size(); ++row) {
    if (const int column = matching[row]; column >= 0)
      pairs.push_back(
          {from.origin[row], onto.origin[column], (from.points[row] - onto.points[column]).norm()});
  }
  std::sort(pairs.begin(), pairs.end(),
            [](const PointPair& a, const PointPair& b) { return a.source < b.source; });
  return pairs;
}

}  // namespace pcl::concave
