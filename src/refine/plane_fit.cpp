#include "refine/plane_fit.h"

#include <numeric>

#include "refine/sample_fit.h"

namespace pcl::concave {
namespace {

/// Directions that the planes hardly resist, such as along a corridor, stay where they are.
constexpr double kDamping = 3e-4;
/// Well above what noisy normals resist, and below what real shape does.
constexpr double kFirmDamping = 0.1;
/// Of the stiffness of all the planes.
constexpr double kPinStiffness = 1e6;
constexpr int kScaleEntry = 6;
constexpr int kResidualEntry = 7;

template <class Numbers>
void set_length(Numbers& vector, double length) {
  const double factor =
      length / std::sqrt(std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0));
  for (double& entry : vector) entry *= factor;
}

}  // namespace

PlaneFit::PlaneFit(const Motion& motion, const Point& centre, double radius)
    : motion_(motion), centre_(centre.cast<float>()), per_radius_(static_cast<float>(1 / radius)) {
  if (motion.is_linear()) linear_sums_.resize(kMaxUnknowns + 1);
}

void PlaneFit::add(const SurfelSample& samples, const Surface& surface, const Pose& pose, double tolerance) {
  const auto reach = static_cast<float>(tolerance + Surface::kSideways * surface.voxel);
  const SampleFitTerms terms{lane_pose(pose),
                             lane_box(surface.bounds, reach),
                             reach,
                             static_cast<float>(tolerance),
                             {centre_.x(), centre_.y(), centre_.z()},
                             per_radius_};
  std::vector<SampleEquation> listed;
  const RowProducts products =
      fit_sample_lanes(samples.columns, surface.table(), terms, motion_.is_linear() ? &listed : nullptr);
  for (int row = 0; row < sums_.rows(); ++row) sums_.col(row) += Row::Map(products[row].data());
  for (const SampleEquation& each : listed)
    add(Eigen::Vector3f(each.place), Eigen::Vector3f(each.normal), each.residual, each.weight);
}

void PlaneFit::add(const PlaneFit& other) {
  sums_ += other.sums_;
  for (std::size_t a = 0; a < linear_sums_.size(); ++a) {
    for (int b = 0; b <= kMaxUnknowns; ++b) linear_sums_[a][b] += other.linear_sums_[a][b];
  }
}

void PlaneFit::add(const PlaneFit& other, const Pose& pose) {
  const Eigen::Matrix3f rotation = pose.linear().colwise().normalized().cast<float>();
  Eigen::Matrix<float, 8, 8> map = Eigen::Matrix<float, 8, 8>::Identity();
  map.block<3, 3>(0, 0) = rotation;
  map.block<3, 3>(3, 3) = rotation.reverse();
  map(kResidualEntry, kResidualEntry) = other.per_radius_ / per_radius_;
  sums_ += map.lazyProduct(other.sums_).eval().lazyProduct(map.transpose());
}

void PlaneFit::add_linear(const Eigen::Vector3f& arm, const Eigen::Vector3f& normal, float residual,
                          float weight) {
  float row[kMaxUnknowns + 1] = {normal.x(), normal.y(), normal.z()};
  for (int entry = 0; entry < 9; ++entry) row[3 + entry] = normal(entry / 3) * arm(entry % 3);
  row[kMaxUnknowns] = residual;
  for (int a = 0; a <= kMaxUnknowns; ++a) {
    for (int b = 0; b <= kMaxUnknowns; ++b) linear_sums_[a][b] += weight * row[a] * row[b];
  }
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
  return motion_.is_linear() ? linear_sums_[row][column] : sums_(row, column);
}

PlaneFit::Factors PlaneFit::curvature(const std::vector<int>& free, bool damped,
                                      const std::vector<Pin>& pins) const {
  const double damping = damped ? kFirmDamping : kDamping, weight = total_weight();
  return {static_cast<int>(free.size()), [&](int a, int b) {
            double entry = sum(free[a], free[b]) / weight + (a == b ? damping : 0);
            for (const Pin& pin : pins) entry += kPinStiffness * pin.row[free[a]] * pin.row[free[b]];
            return entry;
          }};
}

std::optional<Pose> PlaneFit::step(const Pose& pose, bool damped) const {
  if (!(total_weight() > 0)) return std::nullopt;
  std::optional<Pose> next = solve(pose, damped, {});
  const MotionLimits& limits = motion_.limits;
  if (!next || limits.allows(*next)) return next;
  const Point anchor = inverted(pose) * centre_.cast<double>();
  // What a limit holds back is pinned there, and the rest is fitted to that.
  if (!motion_.is_linear()) next = solve(pose, damped, pins_for(pose, *next, limits.nearest(*next, anchor)));
  return next ? std::optional(limits.nearest(*next, anchor)) : std::nullopt;
}

std::vector<PlaneFit::Pin> PlaneFit::pins_for(const Pose& pose, const Pose& wanted,
                                              const Pose& allowed) const {
  const MotionLimits& limits = motion_.limits;
  const Point turn = rotation_vector(allowed.linear().colwise().normalized() *
                                     pose.linear().colwise().normalized().transpose());
  const Point pivot = pose * limits.pivot(), shift = allowed * limits.pivot() - pivot;
  const Point arm = (pivot - centre_.cast<double>()) * per_radius_;
  std::vector<Pin> pins;
  for (int axis = 0; axis < 3; ++axis) {
    const Point way = Point::Unit(axis), torque = arm.cross(way);
    if (!limits.allows_rotation(wanted.linear()))
      pins.push_back({{0, 0, 0, way.z(), way.y(), way.x()}, turn(axis) / per_radius_});
    if (!limits.allows_translation(wanted))
      pins.push_back(
          {{way.x(), way.y(), way.z(), torque.z(), torque.y(), torque.x(), arm(axis)}, shift(axis)});
  }
  return pins;
}

std::optional<Pose> PlaneFit::solve(const Pose& pose, bool damped, const std::vector<Pin>& pins) const {
  const std::vector<int> free = unknowns();
  const int residual = motion_.is_linear() ? kMaxUnknowns : kResidualEntry;
  Vector change{};
  for (std::size_t a = 0; a < free.size(); ++a) {
    change[a] = -sum(free[a], residual) / total_weight();
    for (const Pin& pin : pins) change[a] += kPinStiffness * pin.row[free[a]] * pin.value;
  }
  curvature(free, damped, pins).solve(change.data());
  if (!std::isfinite(std::accumulate(change.begin(), change.end(), 0.0))) return std::nullopt;
  return moved_by(pose, free, change);
}

Pose PlaneFit::perturb(const Pose& pose, double distance, Random& random) const {
  if (!(total_weight() > 0)) return pose;
  const std::vector<int> free = unknowns();
  Vector direction{};
  for (std::size_t a = 0; a < free.size(); ++a) direction[a] = random.normal();
  set_length(direction, distance);
  curvature(free).to_ellipsoid(direction.data());
  return moved_by(pose, free, direction);
}

Pose PlaneFit::moved_by(const Pose& pose, const std::vector<int>& free, const Vector& change) const {
  Vector all{};
  for (std::size_t a = 0; a < free.size(); ++a) all[free[a]] = change[a] * (free[a] < 3 ? 1 : per_radius_);
  const Point centre = centre_.cast<double>();
  const Point moved_centre = centre + Point(all.data());
  if (motion_.is_linear()) {
    Eigen::Matrix3d linear = Eigen::Matrix3d::Identity();
    for (int entry = 0; entry < 9; ++entry) linear(entry / 3, entry % 3) += all[3 + entry];
    return motion_.nearest(make_pose(linear, centre, moved_centre) * pose, inverted(pose) * centre);
  }
  const Point turn(all[5], all[4], all[3]);
  Eigen::Matrix3d linear = rotation_by(turn);
  if (motion_.has_scale()) {
    const double scale = motion_.scale_of(pose);
    linear.topRows(motion_.dimension) *=
        std::clamp(scale * std::exp(all[kScaleEntry]), motion_.min_scale, motion_.max_scale) / scale;
  }
  return make_pose(linear, centre, moved_centre) * pose;
}

}  // namespace pcl::concave
