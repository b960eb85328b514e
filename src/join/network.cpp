#include "join/network.h"

#include <algorithm>
#include <map>

#include "support/disjoint_sets.h"

namespace pcl::concave {
namespace {

/// The prior on the log of each variance weighs as much as so many degrees of freedom. It expects a deviation
/// within a factor of three of the usual one.
constexpr double kWeightOfPrior = 0.4;
/// Exact points must not make rounding look like a blunder, and links are no better than their loops show.
constexpr Network::Variances kLeastVariances = {-8, -8, 0};

/// The log of a variance at which its squares, its share of the redundancy and its prior balance.
double balanced(double present, double squares, double share, double least) {
  constexpr int kHalvings = 20;
  double low = least, high = present + 30;
  for (int halving = 0; halving < kHalvings; ++halving) {
    const double middle = (low + high) / 2;
    (squares * std::exp(present - middle) > share + kWeightOfPrior * middle ? low : high) = middle;
  }
  return low;
}

}  // namespace

Network::Network(std::vector<Node> frames, std::vector<Constraint> links,
                 std::vector<Observation> observations, std::vector<Pose> poses, const Motion& motion,
                 const Leeway& leeway, const Control& control)
    : nodes_(std::move(frames)),
      links_(std::move(links)),
      observations_(std::move(observations)),
      grid_(nodes_.back().index),
      motion_(motion),
      leeway_(leeway),
      control_(control) {
  const auto is_free = [](const Node& node) { return node.freedom == Node::Freedom::Pose; };
  const auto floating = static_cast<double>(count_floating_parts());
  const auto free = static_cast<double>(std::count_if(nodes_.begin(), nodes_.end(), is_free));
  std::map<std::size_t, Points> places;
  for (const Observation& each : observations_) {
    if (!each.is_check) places[each.point].push_back(poses[each.frame] * each.place);
  }
  unknowns_of_points_ =
      motion.degrees_of_freedom() * floating + motion.dimension * static_cast<double>(places.size());
  unknowns_of_links_ = motion.degrees_of_freedom() * (free - floating);

  poses.resize(node_of(places.rbegin()->first) + 1, Pose::Identity());
  for (const auto& [point, all] : places) {
    nodes_.push_back({node_of(point), Node::Freedom::Position});
    poses[node_of(point)].translation() = medoid_of(all);
  }
  // The points that placed a group are within the leeway of a pose that has since been refined.
  for (const Observation& each : observations_) {
    const double offset = (poses[each.frame] * each.place - poses[node_of(each.point)].translation()).norm();
    start_.used.push_back(!each.is_check && offset < 2 * leeway.most);
  }
  start_.poses = std::move(poses);
}

std::size_t Network::count_floating_parts() const {
  DisjointSets parts(grid_ + 1);
  std::size_t count = nodes_.size() - 1;
  for (const Node& node : nodes_)
    count -= node.freedom == Node::Freedom::None && parts.unite(node.index, grid_) ? 1 : 0;
  for (const Constraint& link : links_) count -= parts.unite(link.source, link.target) ? 1 : 0;
  return count;
}

double Network::variance_of(std::size_t at, const Solution& solution) const {
  const Observation& observation = observations_[at];
  if (observation.deviation > 0)
    return std::pow(observation.deviation * scale_of(solution.poses[observation.frame]), 2);
  return leeway_.usual * leeway_.usual * std::exp(solution.variances[is_control(at) ? kControl : kMarks]);
}

Constraint Network::constraint_of(std::size_t at, const Solution& solution) const {
  // The translation of its error is where the observation lies in the point's frame, whatever the rotation.
  const Observation& observation = observations_[at];
  Constraint constraint{
      observation.frame, node_of(observation.point),
      make_pose(solution.poses[observation.frame].linear(), observation.place, Point::Zero()),
      Matrix7::Zero(), HUGE_VAL};
  constraint.information.diagonal().segment(3, motion_.dimension).setConstant(1 / variance_of(at, solution));
  return constraint;
}

PoseGraph Network::graph_of(const Solution& solution) const {
  std::vector<Constraint> constraints = links_;
  for (Constraint& link : constraints) link.information *= std::exp(-solution.variances[kLinks]);
  for (std::size_t at = 0; at < observations_.size(); ++at) {
    if (solution.used[at]) constraints.push_back(constraint_of(at, solution));
  }
  return {nodes_, std::move(constraints), motion_};
}

void Network::solve(Solution& solution) const {
  const PoseGraph graph = graph_of(solution);
  graph.solve(solution.poses);
  std::vector<Constraint> asked;
  for (std::size_t at = 0; at < observations_.size(); ++at) asked.push_back(constraint_of(at, solution));
  const PoseGraph::Forecast forecast = graph.forecast(asked, solution.poses, control_);

  const std::vector<Pose>& poses = solution.poses;
  const int axes = motion_.dimension;
  solution.residuals.clear();
  solution.squares = solution.shares = {};
  solution.redundancy = -unknowns_of_points_;
  solution.cost = forecast.log_determinant + unknowns_of_links_ * solution.variances[kLinks];
  for (std::size_t at = 0; at < observations_.size(); ++at) {
    const Observation& observation = observations_[at];
    const double variance = variance_of(at, solution);
    Residual& residual = solution.residuals.emplace_back();
    residual.offset = poses[observation.frame] * observation.place - poses[asked[at].target].translation();
    residual.covariance = (solution.used[at] ? -1 : 1) * forecast.covariances[at].block<3, 3>(3, 3);
    residual.covariance.diagonal().head(axes).array() += variance;
    const PrincipalAxes principal(residual.covariance);
    const Point along = principal.axes.transpose() * residual.offset;
    const bool is_checked = principal.variances(axes == 2 ? 1 : 2) > kFloatRounding * variance;
    for (int axis = 0; axis < 3; ++axis)
      residual.squared +=
          is_checked && axis < axes ? along(axis) * along(axis) / principal.variances(axis) : 0;
    if (!solution.used[at]) continue;

    const double square = residual.offset.squaredNorm() / variance,
                 share = residual.covariance.trace() / variance;
    solution.redundancy += axes;
    solution.cost += square + axes * std::log(variance);
    solution.shares[kLinks] -= share;
    if (observation.deviation > 0) continue;
    const Component component = is_control(at) ? kControl : kMarks;
    solution.squares[component] += square, solution.shares[component] += share;
  }
  solution.shares[kLinks] += solution.redundancy;
  for (const Constraint& link : links_) {
    solution.squares[kLinks] += std::exp(-solution.variances[kLinks]) *
                                link.squared_error(inverted(poses[link.target]) * poses[link.source]);
  }
  solution.cost += solution.squares[kLinks];
  for (const double variance : solution.variances) solution.cost += kWeightOfPrior / 2 * variance * variance;
}

void Network::settle(Solution& solution) const {
  constexpr int kMostSteps = 15;
  constexpr double kSettled = 0.05;
  solve(solution);
  for (int step = 0; step < kMostSteps; ++step) {
    double change = 0;
    for (const Component each : {kMarks, kControl, kLinks}) {
      const double next = balanced(solution.variances[each], solution.squares[each], solution.shares[each],
                                   kLeastVariances[each]);
      change = std::max(change, std::abs(next - std::exchange(solution.variances[each], next)));
    }
    solve(solution);
    if (change < kSettled || control_.interrupted()) return;
  }
}

void Network::estimate(Solution& solution) const {
  // Misfits may be put down to the points or to drift, and each of the two is a local optimum.
  constexpr double kLooseLinks = 8;
  solution.poses = start_.poses;
  Solution drifting = solution;
  solution.variances = {}, drifting.variances = {0, 0, kLooseLinks};
  settle(solution);
  if (unknowns_of_links_ == 0) return;
  settle(drifting);
  if (drifting.cost < solution.cost) solution = std::move(drifting);
}

std::vector<Matrix7> Network::covariances(const Solution& solution) const {
  return graph_of(solution).covariances(solution.poses, control_);
}

Point Network::offset_of_marks(std::size_t point, const Solution& solution) const {
  Point sum = Point::Zero();
  double count = 0;
  for (std::size_t at = 0; at < observations_.size(); ++at) {
    if (observations_[at].point == point && solution.used[at] && !is_control(at))
      sum += solution.residuals[at].offset, ++count;
  }
  return sum / std::max(1.0, count);
}

}  // namespace pcl::concave
