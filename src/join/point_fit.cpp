#include "join/point_fit.h"

#include <algorithm>
#include <sstream>

#include "support/random.h"

namespace pcl::concave {
namespace {

Pose least_squares_pose(const PointPairs& pairs, const Motion& motion) {
  Moments moments;
  for (std::size_t at = 0; at < pairs.points.size(); ++at)
    moments.add_pair(pairs.sources[at].data(), pairs.targets[at].data());
  return motion.fit(moments, static_cast<int>(pairs.points.size()));
}

void copy_pair(const PointPairs& from, std::size_t at, PointPairs& to) {
  to.points.push_back(from.points[at]);
  to.sources.push_back(from.sources[at]);
  to.targets.push_back(from.targets[at]);
}

PointFit scored(const Pose& pose, const PointPairs& pairs, double most) {
  PointFit fit{pose, {}, 0};
  const double scale = scale_of(pose);
  for (std::size_t at = 0; at < pairs.points.size(); ++at) {
    const double residual = (pose * pairs.sources[at] - pairs.targets[at]).norm() / scale;
    if (residual < most) copy_pair(pairs, at, fit.agreeing);
    fit.cost += std::pow(std::min(most, residual), 2);
  }
  return fit;
}

Motion with_any_scale(Motion motion) {
  motion.min_scale = kNegligibleLength, motion.max_scale = 1 / kNegligibleLength;
  return motion;
}

bool is_majority(const PointFit& fit, const PointPairs& pairs, const Motion& motion) {
  const std::size_t count = fit.agreeing.points.size();
  return count >= static_cast<std::size_t>(motion.min_pairs()) && 2 * count > pairs.points.size();
}

}  // namespace

PointFit fit_points(const PointPairs& pairs, const Motion& motion, const Leeway& leeway) {
  // If half of the pairs are right, all of these draws miss once in a hundred billion times.
  constexpr int kDraws = 200;
  const Motion allowed = motion.has_scale() ? with_any_scale(motion) : motion;
  PointFit best = scored(least_squares_pose(pairs, allowed), pairs, leeway.most);
  Random random(0);
  for (int draw = 0; draw < kDraws && best.agreeing.points.size() < pairs.points.size(); ++draw) {
    const std::vector<int> order = random.permutation(pairs.points.size());
    PointPairs drawn;
    for (int at = 0; at < motion.min_pairs(); ++at) copy_pair(pairs, order[at], drawn);
    const PointPairs agreeing = scored(least_squares_pose(drawn, allowed), pairs, leeway.most).agreeing;
    if (agreeing.points.size() < drawn.points.size()) continue;
    PointFit fit = scored(least_squares_pose(agreeing, allowed), pairs, leeway.most);
    if (fit.cost < best.cost) best = std::move(fit);
  }
  return best;
}

PointPairs with_axes_exchanged(PointPairs pairs) {
  for (Point& place : pairs.targets) std::swap(place.x(), place.y());
  return pairs;
}

bool is_clearly_closer(const PointFit& fit, const PointFit& other, const Leeway& leeway) {
  constexpr double kClearly = 3;
  return kClearly *
             (fit.cost + static_cast<double>(fit.agreeing.points.size()) * leeway.usual * leeway.usual) <
         other.cost;
}

std::string weakness_of(const Points& places, const Motion& motion, double radius) {
  if (places.size() < static_cast<std::size_t>(motion.min_pairs()))
    return "are too few: " + std::to_string(motion.min_pairs()) + " are needed";
  // With a shorter lever, the scans would be off by over fifty times what the points are.
  constexpr double kShortestLever = 0.02;
  const Eigen::Matrix3d covariance = Spread(places).covariance;
  const bool tilts = motion.rotation_axes() == 3;
  const double lever =
      tilts ? PrincipalAxes(covariance).variances.tail<2>().sum() : covariance(0, 0) + covariance(1, 1);
  if (lever > std::pow(kShortestLever * radius, 2)) return "";
  return std::string("lie nearly on one ") + (tilts ? "" : "vertical ") +
         "line, about which the scans could turn: add one to the side";
}

std::string try_fit(const PointPairs& pairs, const Motion& motion, const Leeway& leeway, double radius,
                    PointFit& fit) {
  if (std::string weakness = weakness_of(pairs.sources, motion, radius); !weakness.empty()) return weakness;
  fit = fit_points(pairs, motion, leeway);
  const PointFit mirrored = fit_points(with_axes_exchanged(pairs), motion, leeway);
  if (is_majority(mirrored, pairs, motion) && is_clearly_closer(mirrored, fit, leeway))
    return "fit only as a mirror image, as when northing comes before easting: name the columns so, or "
           "exchange them";
  if (is_majority(fit, pairs, motion)) return weakness_of(fit.agreeing.sources, motion, radius);

  Motion scaling = with_any_scale(motion);
  scaling.model = Model::Similarity;
  const PointFit scaled = fit_points(pairs, scaling, leeway);
  if (pairs.points.size() < 3 || scaled.agreeing.points.size() < pairs.points.size())
    return "do not fit, since the distances between them differ: look for a mistyped number or exchanged "
           "names";
  std::ostringstream text;
  text.precision(4);
  if (std::abs(scale_of(scaled.pose) - 1) * Spread(pairs.sources).radius() < leeway.most / 2)
    return "fit only if the scans are tilted, which the model does not allow";
  text << "fit only if the scans are scaled by " << scale_of(scaled.pose) << ": give all in the same units";
  return text.str();
}

}  // namespace pcl::concave
