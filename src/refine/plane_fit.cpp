#include "refine/plane_fit.h"

#include <Eigen/Cholesky>

namespace pcl::concave {
namespace {

/// Directions that the planes hardly resist, such as along a corridor, stay where they are.
constexpr double kDamping = 3e-4;
/// Well above what noisy normals resist, and below what real shape does.
constexpr double kFirmDamping = 0.1;
constexpr int kScaleEntry = 6;
constexpr int kInverseIterations = 12;

}  // namespace

PlaneFit::PlaneFit(const Motion& motion, const Point& centre, double radius)
    : motion_(motion), centre_(centre.cast<float>()), per_radius_(static_cast<float>(1 / radius)) {
  if (motion.is_linear()) linear_sums_.setZero(kMaxUnknowns + 1, kMaxUnknowns + 1);
}

void PlaneFit::add_linear(const Eigen::Vector3f& arm, const Eigen::Vector3f& normal, float residual,
                          float weight) {
  Eigen::Matrix<float, kMaxUnknowns + 1, 1> row;
  row << normal, normal.x() * arm, normal.y() * arm, normal.z() * arm, residual;
  linear_sums_ += ((weight * row) * row.transpose()).cast<double>();
}

std::vector<int> PlaneFit::unknowns() const {
  std::vector<int> free;
  free.reserve(kMaxUnknowns);
  for (int axis = 0; axis < motion_.dimension; ++axis) free.push_back(axis);
  if (motion_.is_linear()) {
    for (int entry = 0; entry < 9; ++entry) {
      const bool inside = std::max(entry / 3, entry % 3) < motion_.dimension;
      if (inside && (motion_.model == Model::Affine || entry / 3 == entry % 3)) free.push_back(3 + entry);
    }
    return free;
  }
  for (int axis = 0; axis < motion_.rotation_axes(); ++axis) free.push_back(3 + axis);
  if (motion_.has_scale()) free.push_back(kScaleEntry);
  return free;
}

double PlaneFit::sum(int row, int column) const {
  return motion_.is_linear() ? linear_sums_(row, column) : sums_(row, column);
}

PlaneFit::Matrix PlaneFit::curvature(const std::vector<int>& free, bool firmly) const {
  const auto count = static_cast<int>(free.size());
  Matrix matrix(count, count);
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b < count; ++b) matrix(a, b) = sum(free[a], free[b]);
  }
  matrix.diagonal().array() += (firmly ? kFirmDamping : kDamping) * total_weight();
  return matrix;
}

std::optional<Pose> PlaneFit::step(const Pose& pose, bool firmly) const {
  const std::vector<int> free = unknowns();
  const Matrix matrix = curvature(free, firmly);
  if (!(matrix(0, 0) > 0)) return std::nullopt;
  Vector slope(matrix.rows());
  for (int a = 0; a < slope.size(); ++a) slope(a) = sum(free[a], motion_.is_linear() ? kMaxUnknowns : 7);
  const Vector change = -matrix.llt().solve(slope);
  if (!change.allFinite()) return std::nullopt;
  return moved_by(pose, free, change);
}

Pose PlaneFit::slide(const Pose& pose, double distance) const {
  const std::vector<int> free = unknowns();
  const Matrix matrix = curvature(free);
  if (!(matrix(0, 0) > 0)) return pose;
  const Eigen::LLT<Matrix> factors(matrix);
  Vector direction = Vector::LinSpaced(matrix.rows(), 1, 2);
  for (int iteration = 0; iteration < kInverseIterations; ++iteration) {
    direction = factors.solve(direction).normalized();
  }
  return moved_by(pose, free, distance * direction);
}

Pose PlaneFit::shake(const Pose& pose, double distance, Random& random) const {
  const std::vector<int> free = unknowns();
  const Matrix matrix = curvature(free);
  if (!(matrix(0, 0) > 0)) return pose;
  Vector direction(matrix.rows());
  for (double& entry : direction) entry = random.normal();
  const Eigen::LLT<Matrix> factors(matrix / total_weight());
  return moved_by(pose, free, factors.matrixU().solve(Vector(distance * direction.normalized())));
}

Pose PlaneFit::moved_by(const Pose& pose, const std::vector<int>& free, const Vector& change) const {
  Eigen::Matrix<double, kMaxUnknowns, 1> all = Eigen::Matrix<double, kMaxUnknowns, 1>::Zero();
  for (int a = 0; a < change.size(); ++a) all(free[a]) = change(a) * (free[a] < 3 ? 1 : per_radius_);
  const Point centre = centre_.cast<double>();
  const Point moved_centre = centre + all.head<3>();
  if (motion_.is_linear()) {
    const Eigen::Matrix3d linear = Eigen::Matrix3d::Identity() + Eigen::Matrix3d::Map(&all(3)).transpose();
    return motion_.nearest(make_pose(linear, centre, moved_centre) * pose, pose.inverse() * centre);
  }
  const Point turn(all(5), all(4), all(3));
  Eigen::Matrix3d linear = Eigen::AngleAxisd(turn.norm(), turn.normalized()).toRotationMatrix();
  if (motion_.has_scale()) {
    const double scale = motion_.scale_of(pose);
    linear.topRows(motion_.dimension) *=
        std::clamp(scale * std::exp(all(kScaleEntry)), motion_.min_scale, motion_.max_scale) / scale;
  }
  return make_pose(linear, centre, moved_centre) * pose;
}

}  // namespace pcl::concave
