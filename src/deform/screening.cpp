#include "deform/screening.h"

#include <algorithm>

#include "neighbours/kd_tree.h"
#include "support/distinct_poses.h"
#include "support/random.h"

namespace pcl::concave {
namespace {

/// A number for each of the points that are moved.
constexpr int kScreened = 80;
using Lane = Eigen::Array<float, kScreened, 1>;
using Lanes = std::array<Lane, 3>;

/// For any place, a point that is nearly the nearest.
class NearestTable {
 public:
  NearestTable(const Points& points, int dimension, const Control& control) {
    constexpr double kCells = 20'000, kMargin = 0.2;
    Eigen::AlignedBox3d box;
    for (const Point& point : points) box.extend(point);
    const Point margin(kMargin, kMargin, dimension == 3 ? kMargin : 0), sides = box.sizes() + 2 * margin;
    const double cell =
        dimension == 3 ? std::cbrt(sides.prod() / kCells) : std::sqrt(sides.x() * sides.y() / kCells);
    const Point corner = box.min() - margin;
    counts_ = (sides / cell).cast<int>().array() + 1;
    corner_ = corner.cast<float>(), per_cell_ = static_cast<float>(1 / cell);
    nearest_.resize(counts_.prod());
    const KdTree tree(points);
    control.for_each(counts_.x(), [&](std::size_t x) {
      std::size_t at = x * counts_.y() * counts_.z();
      for (int y = 0; y < counts_.y(); ++y) {
        for (int z = 0; z < counts_.z(); ++z) {
          const Point middle(static_cast<double>(x) + 0.5, y + 0.5, dimension == 3 ? z + 0.5 : 0);
          nearest_[at++] = static_cast<std::uint16_t>(tree.nearest_within(corner + cell * middle, HUGE_VAL));
        }
      }
    });
  }

  Eigen::Array<int, kScreened, 1> nearest(const Lanes& places) const {
    // Floats hold these whole numbers exactly, and multiply sooner.
    Lane cells = Lane::Zero();
    for (int axis = 0; axis < 3; ++axis) {
      const auto count = static_cast<float>(counts_(axis));
      cells = cells * count +
              ((places[axis] - corner_(axis)) * per_cell_).max(0).min(count - 1).cast<int>().cast<float>();
    }
    return cells.cast<int>().unaryExpr([&](int cell) { return static_cast<int>(nearest_[cell]); });
  }

 private:
  Eigen::Vector3f corner_;
  Eigen::Array3i counts_;
  float per_cell_;
  std::vector<std::uint16_t> nearest_;
};

Pose random_start(const Motion& motion, Random& random) {
  constexpr double kShift = 0.25, kStretch = 0.1;
  const auto draw = [&] { return random.normal(); };
  Eigen::Quaterniond turn{draw(), draw(), draw(), draw()};
  if (motion.rotation_axes() < 3) turn.x() = turn.y() = 0;
  const Eigen::Matrix3d linear = std::exp(kStretch * draw()) * turn.normalized().toRotationMatrix();
  return motion.nearest(make_pose(linear, Point::Zero(), kShift * Point{draw(), draw(), draw()}),
                        Point::Zero());
}

class Screen {
 public:
  Screen(const WarpTask& task, const Points& sources, const Points& targets, const Eigen::VectorXf& densities)
      : motion_(task.motion), densities_(densities), table_(targets, task.motion.dimension, task.control) {
    // A small set is filled up with points that have no weight.
    for (int at = 0; at < kScreened; ++at) {
      const std::size_t index = at * std::max<std::size_t>(kScreened, sources.size()) / kScreened;
      presence_(at) = index < sources.size() ? 1 : 0;
      for (int axis = 0; axis < 3; ++axis)
        sources_[axis](at) = static_cast<float>(sources[index % sources.size()](axis));
    }
    for (const Point& point : targets) targets_.emplace_back(point.cast<float>());
  }

  /// A step of Gauss and Newton. A scale that is free from the start would shrink the source onto any clump.
  void step(Pose& pose, double deviation, bool scales) const {
    const auto [places, partners, indices, squares] = pairs_under(pose);
    Lane weights = presence_ / (1 + static_cast<float>(0.5 / (deviation * deviation)) * squares).square();
    weights /= weights.sum();
    Point source, target, torque;
    Eigen::Matrix3d spread;
    double target_size = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const int next = (axis + 1) % 3, last = (axis + 2) % 3;
      const Lane weighted = weights * places[axis];
      source(axis) = weighted.sum(), target(axis) = (weights * partners[axis]).sum();
      spread(axis, axis) = (weighted * places[axis]).sum();
      spread(axis, next) = spread(next, axis) = (weighted * places[next]).sum();
      torque(axis) = (weights * (places[next] * partners[last] - places[last] * partners[next])).sum();
      target_size += (weights * partners[axis].square()).sum() - target(axis) * target(axis);
    }
    spread -= source.lazyProduct(source.transpose());
    const double size = std::abs(spread.trace()) + kFloatRounding;
    const Eigen::Matrix3d inertia = size * Eigen::Matrix3d::Identity() - spread;
    const Point turn = inertia.inverse() * (torque - source.cross(target));
    const double scale = scale_of(pose), wanted = scale * std::sqrt(std::abs(target_size) / size);
    // Nearest points slide along with a turn, so the least-squares one falls short.
    constexpr double kHaste = 1.5;
    Eigen::Matrix3d change = rotation_by(kHaste * turn);
    if (scales)
      change.topRows(motion_.dimension) *= std::clamp(wanted, motion_.min_scale, motion_.max_scale) / scale;
    pose = make_pose(change, source, target) * pose;
  }

  /// The log odds against chance, where each target counts once.
  double worth_of(const Pose& pose, double deviation) const {
    const Pairs pairs = pairs_under(pose);
    const auto softness = static_cast<float>(0.5 / (deviation * deviation));
    const auto peak = static_cast<float>(2 * std::pow(softness / M_PI, motion_.dimension / 2.0));
    const Lane densities = pairs.indices.unaryExpr([&](int index) { return densities_(index); });
    const Lane gains = presence_ * (1 + peak / densities * (-softness * pairs.squares).max(-30).exp()).log();
    std::vector<float> best(targets_.size());
    double sum = 0;
    for (int at = 0; at < kScreened; ++at) {
      float& taken = best[pairs.indices(at)];
      sum += std::max(gains(at) - taken, 0.0F), taken = std::max(taken, gains(at));
    }
    return sum;
  }

 private:
  struct Pairs {
    Lanes places, partners;
    Eigen::Array<int, kScreened, 1> indices;
    Lane squares;
  };

  Pairs pairs_under(const Pose& pose) const {
    Pairs pairs;
    const Eigen::Affine3f move = pose.cast<float>();
    for (int axis = 0; axis < 3; ++axis)
      pairs.places[axis] = move(axis, 0) * sources_[0] + move(axis, 1) * sources_[1] +
                           move(axis, 2) * sources_[2] + move(axis, 3);
    pairs.indices = table_.nearest(pairs.places);
    for (int at = 0; at < kScreened; ++at) {
      for (int axis = 0; axis < 3; ++axis) pairs.partners[axis](at) = targets_[pairs.indices(at)](axis);
    }
    pairs.squares.setZero();
    for (int axis = 0; axis < 3; ++axis)
      pairs.squares += (pairs.partners[axis] - pairs.places[axis]).square();
    return pairs;
  }

  const Motion& motion_;
  const Eigen::VectorXf& densities_;
  NearestTable table_;
  Lanes sources_;
  Lane presence_;
  std::vector<Eigen::Vector3f> targets_;
};

}  // namespace

Eigen::VectorXf densities_of(const Vectors& points, int dimension) {
  constexpr int kWidths = 4, kSteps = 20;
  constexpr float kWidestVariance = 0.09F;
  // A point counts for itself at the widest only, so that none is left without a density.
  Eigen::MatrixXf parts(points.rows(), kWidths);
  for (Eigen::Index at = 0; at < points.rows(); ++at) {
    Eigen::ArrayXf exponents =
        (points.rowwise() - points.row(at)).rowwise().squaredNorm().array() / (-2 * kWidestVariance);
    for (int level = 0; level < kWidths; ++level, exponents *= 4) {
      const double volume = std::pow(2 * M_PI * kWidestVariance / std::pow(4, level), dimension / 2.0);
      parts(at, level) = static_cast<float>(exponents.max(-60).exp().sum() / volume);
      exponents(at) = -60;
    }
  }
  Eigen::VectorXf shares = Eigen::VectorXf::Constant(kWidths, 1.0F / kWidths);
  for (int step = 0; step < kSteps; ++step)
    shares.array() *=
        (parts.transpose() * (parts * shares).cwiseInverse()).array() / static_cast<float>(points.rows());
  return parts * shares;
}

std::vector<Pose> screened_starts(const WarpTask& task, const Points& sources, const Points& targets,
                                  const Eigen::VectorXf& densities, const Screening& screening) {
  constexpr int kSteps = 14;
  constexpr double kWidest = 0.3, kApart = 0.2;
  constexpr std::size_t kPosesPerTask = 32;
  std::vector<Pose> starts = task.starts;
  if (!task.tries_any_pose) return starts;
  const Screen screen(task, sources, targets, densities);
  Random random(task.seed);
  std::vector<ScoredPose> tried(screening.tried);
  for (ScoredPose& each : tried) each.pose = random_start(task.motion, random);
  const auto deviation_at = [&](int step) {
    return kWidest * std::pow(screening.deviation / kWidest, step / (kSteps - 1.0));
  };
  for (const int first : {0, kSteps / 2}) {
    task.control.for_chunks(tried.size(), kPosesPerTask, [&](std::size_t begin, std::size_t end) {
      for (std::size_t at = begin; at < end && !task.control.interrupted(); ++at) {
        const int last = first + kSteps / 2 - 1;
        for (int step = first; step <= last; ++step)
          screen.step(tried[at].pose, deviation_at(step), step >= kSteps / 2 - 1);
        tried[at].score = screen.worth_of(tried[at].pose, deviation_at(last));
      }
    });
    keep_distinct(tried, Spread(sources), first == 0 ? 0 : kApart,
                  first == 0 ? tried.size() / 3 : screening.kept);
  }
  for (const ScoredPose& each : tried) starts.push_back(each.pose);
  return starts;
}

}  // namespace pcl::concave
