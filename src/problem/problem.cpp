#include "problem/problem.h"

#include <algorithm>

#include "problem/validate.h"

namespace pcl::concave {
namespace {

using RowMajorMatrix4 = Eigen::Matrix<double, 4, 4, Eigen::RowMajor>;

std::array<SharedScan, 2> read_scans(const std::array<CloudView, 2>& views, const Options& options,
                                     const Control& control) {
  std::array<SharedScan, 2> scans;
  // A count of matches is one of the caller's own points.
  control.for_each(2, [&](std::size_t side) {
    scans[side] = read_scan(views[side], options.matches ? Content::Points : Content::Surface);
  });
  const std::size_t fewest = std::min(scans[0]->size(), scans[1]->size());
  if (fewest > kWholeSetSize || fewest >= options.matches.value_or(0)) return scans;
  // By the caller's count, a point that looked stray has a partner, which will look stray too.
  for (const int side : {0, 1}) {
    if (scans[side]->size() <= kWholeSetSize) scans[side] = read_scan(views[side], Content::PointsAndStrays);
  }
  return scans;
}

std::pair<double, double> scale_range(const Options& options, double source_radius, double target_radius) {
  if (!options.any_scale) return {options.min_scale, options.max_scale};
  // Whatever the units, a cloud that is smaller than the other by more than this could not be found in it.
  constexpr double kWidestSizes = 100;
  const double equal_sizes = source_radius > 0 && target_radius > 0 ? target_radius / source_radius : 1;
  return {equal_sizes / kWidestSizes, equal_sizes * kWidestSizes};
}

std::optional<double> given_overlap(const Cloud& source, const Cloud& target, const Options& options) {
  if (!options.matches) return options.overlap;
  const std::size_t distinct = std::min(source.size() * source.thinning, target.size() * target.thinning);
  return std::min(1.0, static_cast<double>(*options.matches) / static_cast<double>(distinct));
}

}  // namespace

Pose ProblemTerms::normalised(const Transform& transform) const {
  const Pose user(Eigen::Matrix4d(RowMajorMatrix4(transform.data())));
  Pose pose = Pose::Identity();
  pose.linear() = target_frame.axes.transpose() * user.linear() * source_frame.axes *
                  (source_frame.unit / target_frame.unit);
  pose.translation() =
      target_frame.axes.transpose() * (user * source_frame.centre - target_frame.centre) / target_frame.unit;
  return pose;
}

Transform ProblemTerms::in_user_coordinates(const Pose& pose) const {
  Eigen::Matrix3d linear = target_frame.axes * pose.linear() * source_frame.axes.transpose() *
                           (target_frame.unit / source_frame.unit);
  if (motion.dimension == 2) linear(2, 2) = 1;
  const Point image = target_frame.place_of(pose.translation());
  Transform transform{};
  RowMajorMatrix4::Map(transform.data()) = make_pose(linear, source_frame.centre, image).matrix();
  return transform;
}

Problem Problem::mirrored(const Transform& user_guess) const {
  Problem image(*this, source.mirrored(), shared_target_);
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
  const auto scans = read_scans({source, target}, options, control);
  const Scan *from = scans[0].get(), *onto = scans[1].get();
  if (from->size() > 1) validate_size(from->spread.radius(), "source");
  if (onto->size() > 1) validate_size(onto->spread.radius(), "target");

  ProblemTerms problem;
  Motion& motion = problem.motion;
  motion.model = options.model;
  motion.dimension = from->shape.level && onto->shape.level ? 2 : 3;
  validate_for_motion(options, motion, source.size - from->ignored.non_finite,
                      target.size - onto->ignored.non_finite);
  if (from->size() <= kWholeSetSize) validate_whole_cloud(options, from->size(), "source");
  if (onto->size() <= kWholeSetSize) validate_whole_cloud(options, onto->size(), "target");
  problem.collinear = from->shape.collinear || onto->shape.collinear;
  problem.shape_dimension = motion.dimension;

  problem.source_frame.centre = from->spread.centroid;
  problem.target_frame.centre = onto->spread.centroid;
  if (motion.rotation_axes() == 3 && from->shape.flat && onto->shape.flat) {
    problem.shape_dimension = 2;
    problem.source_frame.axes = PrincipalAxes(from->spread.covariance).axes;
    problem.target_frame.axes = PrincipalAxes(onto->spread.covariance).axes;
  }
  double middle_scale = 1;
  if (options.model != Model::Rigid && options.model != Model::Yaw) {
    const auto [least, most] = scale_range(options, from->spread.radius(), onto->spread.radius());
    middle_scale = std::sqrt(least) * std::sqrt(most);
    motion.min_scale = least / middle_scale;
    motion.max_scale = most / middle_scale;
  }
  double unit = onto->spread.radius();
  if (unit == 0) unit = from->spread.radius() * middle_scale;
  if (unit == 0) unit = 1;
  validate_relative_size(from->spread.radius() * middle_scale / unit);
  problem.target_frame.unit = unit;
  problem.source_frame.unit = unit / middle_scale;
  problem.guess = motion.nearest(problem.normalised(options.guess), Point::Zero());
  problem.overlap = given_overlap(*from, *onto, options);
  problem.refinement = in_units(options.refinement, unit);
  std::shared_ptr<const Scan> framed[2];
  control.for_each(2, [&](std::size_t side) {
    framed[side] = scans[side]->normalised((side == 0 ? problem.source_frame : problem.target_frame).unit,
                                           motion.dimension, problem.shape_dimension < motion.dimension);
  });
  return {problem, framed[0], framed[1]};
}

}  // namespace pcl::concave
