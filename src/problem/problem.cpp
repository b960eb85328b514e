#include "problem/problem.h"

#include <algorithm>

#include "problem/validate.h"

namespace pcl::concave {
namespace {

using RowMajorMatrix4 = Eigen::Matrix<double, 4, 4, Eigen::RowMajor>;

void read_clouds(CloudReader& source, CloudReader& target, const Options& options, const Control& control) {
  // A count of matches is one of the caller's own points.
  control.for_each(2, [&](std::size_t side) {
    (side == 0 ? source : target).read(options.matches ? ReadCloud::Form::Points : ReadCloud::Form::Surface);
  });
  const std::size_t fewest = std::min(source->cloud.size(), target->cloud.size());
  if (fewest > kWholeSetSize || fewest >= options.matches.value_or(0)) return;
  // By the caller's count, a point that looked stray has a partner, which will look stray too.
  if (source->cloud.size() <= kWholeSetSize) source.read(ReadCloud::Form::WithStrays);
  if (target->cloud.size() <= kWholeSetSize) target.read(ReadCloud::Form::WithStrays);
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
  Frame flip;
  flip.axes(0, 0) = -1;
  Problem image(*this, std::make_shared<const Scan>(source, source.spread, flip, motion.dimension),
                shared_target_);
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
  CloudReader from(source), onto(target);
  read_clouds(from, onto, options, control);
  from->check_size("source");
  onto->check_size("target");

  ProblemTerms problem;
  Motion& motion = problem.motion;
  motion.model = options.model;
  motion.dimension = from->level && onto->level ? 2 : 3;
  validate_for_motion(options, motion, source.size - from->cloud.ignored.non_finite,
                      target.size - onto->cloud.ignored.non_finite);
  if (from->cloud.size() <= kWholeSetSize) validate_whole_cloud(options, from->cloud.size(), "source");
  if (onto->cloud.size() <= kWholeSetSize) validate_whole_cloud(options, onto->cloud.size(), "target");
  problem.collinear = from->collinear || onto->collinear;
  problem.shape_dimension = motion.dimension;

  problem.source_frame.centre = from->spread.centroid;
  problem.target_frame.centre = onto->spread.centroid;
  if (motion.rotation_axes() == 3 && from->flat && onto->flat) {
    problem.shape_dimension = 2;
    problem.source_frame.axes = from->principal.axes;
    problem.target_frame.axes = onto->principal.axes;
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
  problem.overlap = given_overlap(from->cloud, onto->cloud, options);
  problem.refinement = in_units(options.refinement, unit);
  std::shared_ptr<const Scan> framed[2];
  control.for_each(2, [&](std::size_t side) {
    framed[side] = side == 0
                       ? from.as_source(problem.source_frame, motion.dimension)
                       : onto.as_target(problem.target_frame, motion.dimension, problem.shape_dimension);
  });
  return {problem, framed[0], framed[1]};
}

}  // namespace pcl::concave
