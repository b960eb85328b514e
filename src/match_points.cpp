#include <pcl/concave/matching.h>

#include <algorithm>

#include "assignment/row_solver.h"
#include "cloud/point_order.h"
#include "neighbours/kd_tree.h"
#include "problem/validate.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// Unlike the search, this takes every distinct finite point. There may be many, so it copies none.
struct AllPoints {
  Point operator[](std::size_t at) const { return pose * point_at(view, order[at]); }
  Points between(std::size_t begin, std::size_t end) const {
    Points points(end - begin);
    for (std::size_t at = begin; at < end; ++at) points[at - begin] = (*this)[at];
    return points;
  }

  const CloudView& view;
  Pose pose;
  std::vector<std::uint32_t> order = {};
};

void order_points(AllPoints& points, const char* role) {
  validate_view(points.view, role);
  if (points.view.prepared != nullptr)
    throw std::invalid_argument("a matching needs the clouds' own points, not a prepared cloud");
  points.order = distinct_in_space_order(points.view, points.pose);
  if (points.order.empty()) throw std::invalid_argument(std::string("the ") + role + " has no finite points");
}

/// How far apart true partners can be. Points outside the overlap are seldom each other's nearest, so those
/// that are show the noise. A large source is looked at in patches.
double reach_of_noise(const AllPoints& source, const AllPoints& target, const KdTree& target_tree) {
  // Three medians are over 3.5 deviations of normal noise, in the plane or in space.
  constexpr double kMedians = 3;
  constexpr std::size_t kPatches = 64, kPatchPoints = 2 * kLargeSample;
  const std::size_t count = source.order.size(), patches = count > kPatches * kPatchPoints ? kPatches : 1;
  std::vector<double> distances;
  double size = 0;
  for (const std::size_t first : spaced_indices(count, patches)) {
    const Points patch = source.between(first, patches > 1 ? first + kPatchPoints : count);
    const KdTree tree(patch);
    for (const int index : spaced_indices(patch.size(), 4 * kLargeSample / patches)) {
      const int partner = target_tree.nearest_within(patch[index], HUGE_VAL);
      if (partner < 0 || tree.nearest_within(target[partner], HUGE_VAL) != index) continue;
      distances.push_back((patch[index] - target[partner]).norm());
      size = std::max(size, (patch[index] - source[0]).norm());
    }
  }
  if (distances.empty()) return 0;
  return std::max(kMedians * median(std::move(distances)), kFloatRounding * size);
}

/// For each source point its partner, or -1. Without a `count`, it makes the pairs that the noise explains.
std::vector<int> least_matching(const AllPoints& source, const AllPoints& target,
                                std::optional<std::size_t> count, double max_distance,
                                const Control& control) {
  const std::size_t sources = source.order.size();
  const KdTree tree(target.between(0, target.order.size()), control);
  const double reach = count ? HUGE_VAL : std::min(max_distance, reach_of_noise(source, target, tree));
  // Exact partners are worth a pair even if nothing else is.
  const double penalty = std::max(reach * reach, std::numeric_limits<double>::min());
  const auto cheapest = [&](int row, int wanted) {
    thread_local std::vector<std::uint32_t> indices;
    thread_local std::vector<double> squares;
    indices.resize(wanted), squares.resize(wanted);
    SparseProblem::Entries entries(
        tree.nearest(source[row], wanted, indices.data(), squares.data(), penalty));
    for (std::size_t at = 0; at < entries.size(); ++at)
      entries[at] = {static_cast<int>(indices[at]), squares[at]};
    return entries;
  };
  const SparseProblem problem{static_cast<int>(sources), static_cast<int>(target.order.size()), cheapest};
  // Memory and time stay linear in the points, and clouds of a few hundred can be matched in any way.
  const std::size_t reads = 4000 * sources + 200'000'000;
  try {
    return count ? solve_sparse(problem, {*count, 64 * sources + 1'000'000, reads}, control)
                 : solve_by_rows(problem, penalty, reads, control);
  } catch (const std::length_error&) {
    throw std::invalid_argument(
        "so many matches would pair points that lie far apart: give fewer, or let their number be estimated");
  }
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
  AllPoints from{source, pose}, onto{target, Pose::Identity()};
  control.for_each(
      2, [&](std::size_t side) { order_points(side == 0 ? from : onto, side == 0 ? "source" : "target"); });
  const std::size_t fewest = std::min(from.order.size(), onto.order.size());
  if (options.matches.value_or(0) > fewest) {
    throw std::invalid_argument("more matches (" + std::to_string(*options.matches) +
                                ") than the smaller cloud has distinct points (" + std::to_string(fewest) +
                                ")");
  }

  const std::optional<std::size_t> count =
      options.overlap ? std::llround(*options.overlap * static_cast<double>(fewest)) : options.matches;
  std::vector<int> matching;
  control.keep_threads_for(
      [&] { matching = least_matching(from, onto, count, options.max_distance, control); });

  std::vector<std::uint32_t> partners(source.size, UINT32_MAX);
  for (std::size_t row = 0; row < matching.size(); ++row) {
    if (matching[row] >= 0) partners[from.order[row]] = onto.order[matching[row]];
  }
  std::vector<PointPair> pairs;
  pairs.reserve(partners.size() - std::count(partners.begin(), partners.end(), UINT32_MAX));
  for (std::size_t index = 0; index < partners.size(); ++index) {
    if (partners[index] != UINT32_MAX)
      pairs.push_back({index, partners[index],
                       (pose * point_at(source, index) - point_at(target, partners[index])).norm()});
  }
  return pairs;
}

}  // namespace pcl::concave
