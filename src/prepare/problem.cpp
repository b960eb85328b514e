#include "prepare/problem.h"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "prepare/mesh.h"
#include "prepare/validate.h"

namespace pcl::concave {
namespace {

using RowMajorMatrix4 = Eigen::Matrix<double, 4, 4, Eigen::RowMajor>;

// Thicknesses, as shares of the RMS radius.
/// A cloud is flat in z if only rounding can explain its thickness.
constexpr double kLevelThickness = 1e-6;
/// A tilted cloud is flat if no point is farther than this from its plane.
constexpr double kFlatThickness = 0.015;
constexpr double kLineThickness = 1e-3;
/// Squares of larger or smaller sizes would leave a double's range.
constexpr double kLargestSize = 1e100;

struct Shape {
  explicit Shape(const Cloud& cloud) : spread(cloud.points), principal(spread.covariance) {
    const double radius = spread.radius();
    level = std::sqrt(spread.covariance(2, 2)) <= kLevelThickness * radius;
    collinear = std::sqrt(principal.variances(1)) <= kLineThickness * radius;
    flat = std::all_of(cloud.points.begin(), cloud.points.end(), [&](const Point& point) {
      return std::abs(principal.axes.col(2).dot(point - spread.centroid)) <= kFlatThickness * radius;
    });
  }

  void check_size(const Cloud& cloud, const std::string& role) const {
    if (cloud.size() > 1 && !(spread.radius() < kLargestSize && spread.radius() > 1 / kLargestSize)) {
      throw std::invalid_argument("the " + role + "'s size is outside the range from 1e-100 to 1e100");
    }
  }

  Spread spread;
  PrincipalAxes principal;
  bool level, collinear, flat;
};

/// Returns what becomes of the cloud's `spread`.
Spread normalise(Cloud& cloud, Spread spread, const Frame& frame, int dimension) {
  Eigen::Matrix3d into_frame = frame.axes.transpose() / frame.unit;
  if (dimension == 2) into_frame.row(2).setZero();
  const auto move = [&](Point& point) { point = into_frame * (point - frame.centre); };
  std::for_each(cloud.points.begin(), cloud.points.end(), move);
  for (Triangle& triangle : cloud.triangles) std::for_each(triangle.begin(), triangle.end(), move);
  if (cloud.viewpoint) move(*cloud.viewpoint);
  const Eigen::Matrix3f turn = frame.axes.transpose().cast<float>();
  for (Eigen::Vector3f& normal : cloud.normals) normal = turn * normal;
  move(spread.centroid);
  spread.covariance = into_frame * spread.covariance * into_frame.transpose();
  return spread;
}

Cloud read_cloud(const CloudView& view, const Options& options) {
  // A count of matches is one of the caller's own points.
  if (std::optional<Cloud> surface = options.matches ? std::nullopt : sample_mesh(view))
    return std::move(*surface);
  Cloud cloud = gather_cloud(view);
  remove_strays(cloud);
  gather_hints(view, cloud);
  return cloud;
}

/// Whether a cloud that is searched whole has fewer points than the caller says are matched.
bool lacks_matches(const Cloud& cloud, const Options& options) {
  return cloud.size() <= kWholeSetSize && cloud.size() < options.matches.value_or(0);
}

void gather_clouds(const CloudView& source, const CloudView& target, const Options& options,
                   const Control& control, Problem& problem) {
  control.for_each(2, [&](std::size_t side) {
    (side == 0 ? problem.source : problem.target) = read_cloud(side == 0 ? source : target, options);
  });
  if (!lacks_matches(problem.source, options) && !lacks_matches(problem.target, options)) return;
  // By the caller's count, a point that looked stray has a partner, which will look stray too.
  if (problem.source.size() <= kWholeSetSize) problem.source = gather_cloud(source);
  if (problem.target.size() <= kWholeSetSize) problem.target = gather_cloud(target);
}

std::pair<double, double> scale_range(const Options& options, double source_radius, double target_radius) {
  if (!options.any_scale) return {options.min_scale, options.max_scale};
  // Whatever the units, a cloud that is smaller than the other by more than this could not be found in it.
  constexpr double kWidestSizes = 100;
  const double equal_sizes = source_radius > 0 && target_radius > 0 ? target_radius / source_radius : 1;
  return {equal_sizes / kWidestSizes, equal_sizes * kWidestSizes};
}

std::optional<double> given_overlap(const Problem& problem, const Options& options) {
  if (!options.matches) return options.overlap;
  const std::size_t distinct = std::min(problem.source.size() * problem.source.thinning,
                                        problem.target.size() * problem.target.thinning);
  return std::min(1.0, static_cast<double>(*options.matches) / static_cast<double>(distinct));
}

}  // namespace

Pose Problem::normalised(const Transform& transform) const {
  const Pose user(Eigen::Matrix4d(RowMajorMatrix4(transform.data())));
  Pose pose = Pose::Identity();
  pose.linear() = target_frame.axes.transpose() * user.linear() * source_frame.axes *
                  (source_frame.unit / target_frame.unit);
  pose.translation() =
      target_frame.axes.transpose() * (user * source_frame.centre - target_frame.centre) / target_frame.unit;
  return pose;
}

Transform Problem::in_user_coordinates(const Pose& pose) const {
  Eigen::Matrix3d linear = target_frame.axes * pose.linear() * source_frame.axes.transpose() *
                           (target_frame.unit / source_frame.unit);
  if (motion.dimension == 2) linear(2, 2) = 1;
  const Point image = target_frame.place_of(pose.translation());
  Transform transform{};
  RowMajorMatrix4::Map(transform.data()) = make_pose(linear, source_frame.centre, image).matrix();
  return transform;
}

Problem Problem::mirrored(const Transform& user_guess) const {
  Problem image = *this;
  Frame flip;
  flip.axes(0, 0) = -1;
  image.source_spread = normalise(image.source, source_spread, flip, motion.dimension);
  image.source_frame.axes.col(0) *= -1;
  image.guess = motion.nearest(image.normalised(user_guess), Point::Zero());
  return image;
}

RefinementOptions in_units(RefinementOptions options, double unit) {
  options.max_distance /= unit;
  options.translation_epsilon /= unit * unit;
  return options;
}

Problem prepare_problem(const CloudView& source, const CloudView& target, const Options& options,
                        const Control& control) {
  validate_options(options);
  validate_view(source, "source");
  validate_view(target, "target");
  Problem problem;
  gather_clouds(source, target, options, control, problem);
  std::optional<Shape> shapes[2];
  control.for_each(
      2, [&](std::size_t side) { shapes[side].emplace(side == 0 ? problem.source : problem.target); });
  const Shape &source_shape = *shapes[0], &target_shape = *shapes[1];
  source_shape.check_size(problem.source, "source");
  target_shape.check_size(problem.target, "target");

  Motion& motion = problem.motion;
  motion.model = options.model;
  motion.dimension = source_shape.level && target_shape.level ? 2 : 3;
  validate_for_motion(options, motion, source.size - problem.source.ignored.non_finite,
                      target.size - problem.target.ignored.non_finite);
  if (problem.source.size() <= kWholeSetSize) validate_whole_cloud(options, problem.source.size(), "source");
  if (problem.target.size() <= kWholeSetSize) validate_whole_cloud(options, problem.target.size(), "target");
  problem.collinear = source_shape.collinear || target_shape.collinear;
  problem.shape_dimension = motion.dimension;

  problem.source_frame.centre = source_shape.spread.centroid;
  problem.target_frame.centre = target_shape.spread.centroid;
  if (motion.rotation_axes() == 3 && source_shape.flat && target_shape.flat) {
    problem.shape_dimension = 2;
    problem.source_frame.axes = source_shape.principal.axes;
    problem.target_frame.axes = target_shape.principal.axes;
  }
  double middle_scale = 1;
  if (options.model != Model::Rigid && options.model != Model::Yaw) {
    const auto [least, most] =
        scale_range(options, source_shape.spread.radius(), target_shape.spread.radius());
    middle_scale = std::sqrt(least) * std::sqrt(most);
    motion.min_scale = least / middle_scale;
    motion.max_scale = most / middle_scale;
  }
  double unit = target_shape.spread.radius();
  if (unit == 0) unit = source_shape.spread.radius() * middle_scale;
  if (unit == 0) unit = 1;
  validate_relative_size(source_shape.spread.radius() * middle_scale / unit);
  problem.target_frame.unit = unit;
  problem.source_frame.unit = unit / middle_scale;
  control.for_each(2, [&](std::size_t side) {
    if (side == 0)
      problem.source_spread =
          normalise(problem.source, source_shape.spread, problem.source_frame, motion.dimension);
    if (side == 1)
      problem.target_spread =
          normalise(problem.target, target_shape.spread, problem.target_frame, motion.dimension);
  });
  problem.guess = motion.nearest(problem.normalised(options.guess), Point::Zero());
  problem.overlap = given_overlap(problem, options);
  problem.refinement = in_units(options.refinement, unit);
  return problem;
}

}  // namespace pcl::concave
