#include "deform/surface_model.h"

#include <algorithm>
#include <set>

#include "deform/plane_step.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// For each level.
constexpr int kRanks[] = {16, 40};
constexpr double kDampings[] = {0.003, 0.001};
/// Of the log of the scale, about the usual one.
constexpr double kScaleDeviation = 0.07;

}  // namespace

SurfaceModel::SurfaceModel(const WarpTask& task, const SampledSurface& source, const SampledSurface& target)
    : tolerance(std::max(kLeastTolerance, std::hypot(source.noise, target.noise))),
      basis(items_at(source.points, source.samples[kFine]), kRanks[kFine]),
      task_(task),
      source_(source),
      target_(target),
      target_tree_(target.points, task.control) {
  const std::vector<int>& fine = source.samples[kFine];
  const Points points = items_at(source.points, fine);
  points_ = vectors_of(points), modes_ = basis.modes_at(points);
  rows_[kFine] = spaced_indices(fine.size(), fine.size());
  for (const int index : source.samples[kCoarse])
    rows_[kCoarse].push_back(static_cast<int>(std::find(fine.begin(), fine.end(), index) - fine.begin()));
  const KdTree tree(points);
  std::array<double, kNeighbours + 1> squares{};
  for (const Point& point : points)
    tree.nearest(point, kNeighbours + 1, neighbours_.emplace_back().data(), squares.data());
}

double SurfaceModel::count_samples(Level level) const {
  return static_cast<double>(rows_[level].size() + (level == kCoarse ? target_.samples[kCoarse].size() : 0));
}

std::vector<SurfaceModel::Touch> SurfaceModel::touches_of(const Warp& warp, Level level,
                                                          double deviation) const {
  const Vectors moved = warp.moved(points_, modes_);
  Points places(moved.rows());
  for (Eigen::Index row = 0; row < moved.rows(); ++row) places[row] = moved.row(row).cast<double>();
  const double gap = std::max(source_.gap, target_.gap) * (level == kCoarse ? 2 : 1);
  const double reach = 4 * (deviation + gap), sideways = std::pow(1.5 * gap, 2) + std::pow(deviation / 2, 2);
  const Eigen::Matrix3d turn = warp.pose.linear().colwise().normalized();
  std::vector<Touch> touches;
  const auto add = [&](int row, int partner) {
    if (row < 0 || partner < 0) return;
    const Point own = turn * source_.normals[source_.samples[kFine][row]], &theirs = target_.normals[partner];
    const double cosine = own.dot(theirs);
    // The mean of both normals cancels the curvature.
    const Point normal = (theirs + std::copysign(1.0, cosine) * own).normalized();
    const Point offset = target_.points[partner] - places[row];
    const double trust =
        std::exp(-offset.cross(normal).squaredNorm() / (2 * sideways)) * std::pow(cosine * cosine, 2);
    touches.push_back({row, partner, places[row], normal, normal.dot(offset), trust});
  };
  for (const int row : rows_[level]) add(row, target_tree_.nearest_within(places[row], reach));
  if (level == kFine) return touches;
  // Until they are close, the target must also draw the source over it.
  const KdTree tree(places);
  for (const int index : target_.samples[kCoarse])
    add(tree.nearest_within(target_.points[index], reach), index);
  return touches;
}

double SurfaceModel::correlation_of(const std::vector<Touch>& touches, const Eigen::VectorXd& weights) const {
  Points residuals(neighbours_.size(), Point::Zero());
  for (Eigen::Index at = 0; at < weights.size(); ++at)
    residuals[touches[at].sample] = std::sqrt(weights(at)) * touches[at].height * touches[at].normal;
  double shared = 0, own = std::numeric_limits<float>::min();
  for (std::size_t at = 0; at < residuals.size(); ++at) {
    own += residuals[at].squaredNorm();
    for (int rank = 1; rank <= kNeighbours; ++rank)
      shared += residuals[at].dot(residuals[neighbours_[at][rank]]);
  }
  return shared / kNeighbours / own;
}

void SurfaceModel::step(SurfaceFit& fit, Level level, double deviation, bool learns) const {
  constexpr double kTolerated = 3;
  const std::vector<Touch> touches = touches_of(fit.warp, level, deviation);
  const auto count = static_cast<Eigen::Index>(touches.size());
  const int rank = std::min(kRanks[level], basis.rank());
  const Vectors bases = Warp{fit.warp.pose}.moved(points_, modes_);
  const Eigen::MatrixX3d vectors = Eigen::MatrixX3d::Zero(count, 3);
  PlanePulls pulls{vectors, vectors, Eigen::MatrixXd(count, rank), vectors, Eigen::VectorXd(count), {}};
  Eigen::VectorXd weights(count);
  for (Eigen::Index at = 0; at < count; ++at) {
    const Touch& touch = touches[at];
    pulls.bases.row(at) = bases.row(touch.sample).cast<double>();
    pulls.modes.row(at) = modes_.row(touch.sample).head(rank).cast<double>();
    pulls.displacements.row(at) = touch.place.transpose() - pulls.bases.row(at);
    pulls.normals.row(at) = touch.normal, pulls.heights(at) = touch.height;
    weights(at) = touch.trust / std::pow(1 + std::pow(touch.height / (kTolerated * deviation), 2), 2);
  }
  if (weights.sum() < task_.motion.degrees_of_freedom()) return;
  fit.rmse = std::sqrt(weights.dot(pulls.heights.cwiseAbs2()) / weights.sum());
  if (learns)
    fit.independent =
        std::clamp(9 / std::pow(std::max(correlation_of(touches, weights), 0.01), 2), 120.0, 1600.0);
  pulls.precisions = weights * (fit.independent * (level == kCoarse ? 2 : 1) / count_samples(level) /
                                (deviation * deviation));
  const PlanePrior prior{fit.stiffness.deviations(rank), fit.usual_scale, kScaleDeviation, kDampings[level]};
  std::optional<PlaneStep> next = plane_step(fit.warp.pose, pulls, prior, task_.motion, learns);
  if (!next) return;
  fit.warp = std::move(next->warp);
  if (learns) fit.stiffness.learn(next->squares, next->fixed);
}

void SurfaceModel::anneal(SurfaceFit& fit, Level level, double from, double to, int steps) const {
  for (int at = 0; at < steps && !task_.control.interrupted(); ++at)
    step(fit, level, std::max(tolerance, from * std::pow(to / from, at / (steps - 1.0))), false);
}

void SurfaceModel::polish(SurfaceFit& fit, int steps) const {
  for (int at = 0; at < steps && !task_.control.interrupted(); ++at)
    step(fit, kFine, std::clamp(1.5 * fit.rmse, 0.4 * kLeastTolerance, 2 * tolerance), true);
}

void SurfaceModel::judge(SurfaceFit& fit, Level level) const {
  constexpr double kLeastTrust = 0.3;
  const double within = level == kCoarse ? std::max(tolerance, 3 * kLeastTolerance) : tolerance;
  double sum = 0;
  std::set<int> taken;
  fit.pairs.clear();
  for (const Touch& touch : touches_of(fit.warp, level, 2 * within)) {
    if (touch.trust < kLeastTrust) continue;
    sum += std::exp(-std::pow(touch.height / within, 2) / 2);
    if (level == kFine && std::abs(touch.height) < 3 * within && taken.insert(touch.partner).second) {
      fit.pairs.push_back({static_cast<std::size_t>(source_.origins[source_.samples[kFine][touch.sample]]),
                           static_cast<std::size_t>(target_.origins[touch.partner])});
    }
  }
  const double scale = scale_of(fit.warp.pose);
  // Beyond this, too few of the source's samples lie on the target to measure anything.
  constexpr double kLargestSource = 6;
  const double sizes =
      std::min(kLargestSource, source_.area * std::pow(scale, task_.motion.dimension - 1) / target_.area);
  const double share = sum / count_samples(level);
  fit.overlap = std::min(1.0, share * std::max(1.0, sizes));
  // A small piece can be bent onto some place of anything large, unless the rigid search has said where it
  // lies.
  const double contact = level == kCoarse       ? share
                         : task_.tries_any_pose ? std::min(fit.overlap, share * std::sqrt(sizes))
                                                : fit.overlap;
  const double bending =
      fit.warp.coefficients.squaredNorm() + std::pow(std::log(scale / fit.usual_scale) / kScaleDeviation, 2);
  // A curve has so little shape that bending it is the only thing that tells a wrong fit.
  const double cost = task_.motion.dimension == 3 ? 0.1 : 1;
  fit.evidence = 100 * contact - (level == kFine ? cost * bending : 0);
  fit.places = fit.warp.moved(points_, modes_)(rows_[kCoarse], Eigen::all);
}

void SurfaceModel::separate(SurfaceFit& fit) const {
  Eigen::VectorXf weights = Eigen::VectorXf::Constant(points_.rows(), kFloatRounding);
  for (const Touch& touch : touches_of(fit.warp, kFine, tolerance))
    weights(touch.sample) += static_cast<float>(touch.trust);
  const Vectors places = fit.warp.moved(points_, modes_);
  fit.warp = {weighted_pose(points_, places, weights, task_.motion)};
  const Vectors rest = places - fit.warp.moved(points_, modes_);
  // The modes are orthogonal on these points.
  fit.warp.coefficients = modes_.transpose().lazyProduct(rest).array().colwise() /
                          modes_.colwise().squaredNorm().transpose().array();
}

}  // namespace pcl::concave
