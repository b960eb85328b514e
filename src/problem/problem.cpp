#include "problem/problem.h"

#include <algorithm>

#include "problem/validate.h"

namespace pcl::concave {
namespace {

std::pair<double, double> scale_range(const Options& options, double source_radius, double target_radius) {
  if (options.model == Model::Rigid || options.model == Model::Yaw) return {1, 1};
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

bool are_probes_on(const Scan& few, const Scan& dense, int shape_dimension) {
  if (few.shape.collinear || dense.shape.collinear) return false;
  if (dense.size() <= std::max(kWholeSetSize, few.size())) return false;
  return few.size() < fewest_with_normals(shape_dimension) ||
         (shape_dimension == 3 && few.shape.traced && !dense.shape.traced);
}

/// Whether the target is the smaller cloud. Exchanging the two reverses the answer, so the search is the same
/// either way round. `scales` is the range from source to target.
bool is_smaller(const Scan& target, const Scan& source, std::pair<double, double> scales,
                int shape_dimension) {
  if (are_probes_on(source, target, shape_dimension)) return false;
  if (are_probes_on(target, source, shape_dimension)) return true;
  // Few points are tried one by one, so their count matters more than a radius that differs by shape alone.
  // The count of a dense cloud tells only of its scanner.
  const bool by_count = shape_dimension == 2 || std::min(source.size(), target.size()) <= kWholeSetSize;
  const double clearly = by_count ? 1.3 : 1;
  const double source_radius = source.given_radius(), target_radius = target.given_radius();
  if (source_radius * scales.first > clearly * target_radius) return true;
  if (target_radius > clearly * source_radius * scales.second) return false;
  if (source.size() != target.size()) return target.size() < source.size();
  if (source_radius != target_radius) return target_radius < source_radius;
  return std::lexicographical_compare(target.points[0].data(), target.points.back().data() + 3,
                                      source.points[0].data(), source.points.back().data() + 3);
}

/// The caller's matrix may have no inverse until it has been made a pose of the model.
Pose allowed_guess(const Problem& problem, const Transform& user_guess) {
  const Problem given = problem.in_callers_order();
  const Pose guess = given.motion.nearest(given.normalised(user_guess), Point::Zero());
  return problem.swapped ? inverted(guess) : guess;
}

GivenScans read_scans(const CloudView& source, const CloudView& target, const Options& options,
                      const Control& control) {
  validate_options(options);
  validate_view(source, "source");
  validate_view(target, "target");
  const CloudView views[] = {source, target};
  GivenScans scans;
  // A count of matches is one of the caller's own points.
  control.for_each(2, [&](std::size_t side) {
    scans[side] = read_scan(views[side], options.matches ? Content::Points : Content::Surface);
  });
  const std::size_t fewest = std::min(scans[0]->size(), scans[1]->size());
  for (const int side : {0, 1}) {
    // By the caller's count, a point that looked stray has a partner, which will look stray too.
    if (fewest < options.matches.value_or(0) && scans[side]->size() <= kWholeSetSize)
      scans[side] = read_scan(views[side], Content::PointsAndStrays);
    if (scans[side]->size() > 1) validate_size(scans[side]->given_radius(), side == 0 ? "source" : "target");
  }
  const Motion motion{options.model, scans[0]->shape.level && scans[1]->shape.level ? 2 : 3};
  validate_for_motion(options, motion, source.size - scans[0]->ignored.non_finite,
                      target.size - scans[1]->ignored.non_finite);
  if (scans[0]->size() <= kWholeSetSize) validate_whole_cloud(options, scans[0]->size(), "source");
  if (scans[1]->size() <= kWholeSetSize) validate_whole_cloud(options, scans[1]->size(), "target");
  return scans;
}

}  // namespace

Problem pose_problem(GivenScans given, const Options& options, const Control& control) {
  const Scan &source = *given[0], &target = *given[1];
  const auto scales = scale_range(options, source.given_radius(), target.given_radius());
  const double middle_scale = std::sqrt(scales.first) * std::sqrt(scales.second);
  const Motion motion{options.model, source.shape.level && target.shape.level ? 2 : 3,
                      scales.first / middle_scale, scales.second / middle_scale};
  const bool uses_appearance =
      !options.ignore_colour && !source.brightness.empty() && !target.brightness.empty();
  const bool flat = source.shape.flat && target.shape.flat;
  // A painted wall is a surface like any other, on which the paint takes the place of shape.
  const bool painted = flat && uses_appearance && source.fills_area() && target.fills_area();
  const bool laid_flat = motion.rotation_axes() == 3 && flat && !painted;
  const int shape_dimension = painted ? 3 : laid_flat ? 2 : motion.dimension;
  const bool swap = is_smaller(target, source, scales, shape_dimension);

  const double source_radius = source.given_radius() * middle_scale, target_radius = target.given_radius();
  if (target_radius > 0) validate_relative_size(source_radius / target_radius);
  const double radius = std::max(source_radius, target_radius);
  const double target_unit =
      swap ? middle_scale * nearest_power_of_two(radius / middle_scale) : nearest_power_of_two(radius);
  const double units[] = {target_unit / middle_scale, target_unit};
  control.for_each(2, [&](std::size_t side) {
    given[side] = Scan::normalised(std::move(given[side]), units[side], motion.dimension, laid_flat);
  });

  Problem problem(given[0], given[1], control);
  problem.is_guessed = options.identity_is_guess || options.guess != kIdentity;
  problem.motion = motion;
  problem.shape_dimension = shape_dimension;
  problem.uses_appearance = uses_appearance;
  problem.overlap = given_overlap(problem.source, problem.target, options);
  problem.guess = allowed_guess(problem, options.guess);
  problem.motion.limits = {problem.guess, motion.is_linear() ? HUGE_VAL : options.max_rotation * M_PI / 180,
                           options.max_translation / target_unit};
  return swap ? problem.exchanged() : problem;
}

Problem::Problem(SharedScan from, SharedScan onto, const Control& run_control)
    : source(*from),
      target(*onto),
      control(run_control),
      shared_source_(std::move(from)),
      shared_target_(std::move(onto)) {}

Pose Problem::normalised(const Transform& transform) const {
  if (swapped) return inverted(exchanged().normalised(transform));
  const Pose user = as_pose(transform);
  const Frame &from = source.frame, &onto = target.frame;
  Pose pose = Pose::Identity();
  pose.linear() = onto.axes.transpose() * user.linear() * from.axes * (from.unit / onto.unit);
  pose.translation() = onto.axes.transpose() * (user * from.centre - onto.centre) / onto.unit;
  return pose;
}

Transform Problem::in_user_coordinates(const Pose& pose) const {
  if (swapped) return exchanged().in_user_coordinates(inverted(pose));
  const Frame &from = source.frame, &onto = target.frame;
  Eigen::Matrix3d linear =
      onto.axes * motion.without_rounding(pose) * from.axes.transpose() * (onto.unit / from.unit);
  if (motion.dimension == 2) linear(2, 2) = 1;
  return as_transform(make_pose(linear, from.centre, onto.place_of(pose.translation())));
}

double Problem::user_unit(const Pose& pose) const {
  return swapped ? source.frame.unit / motion.scale_of(pose) : target.frame.unit;
}

Problem Problem::with_scans(SharedScan from, SharedScan onto) const {
  Problem other(std::move(from), std::move(onto), control);
  other.swapped = swapped;
  other.is_guessed = is_guessed;
  other.motion = motion;
  other.overlap = overlap;
  other.uses_appearance = uses_appearance;
  other.shape_dimension = shape_dimension;
  return other;
}

Problem Problem::exchanged() const {
  Problem other = with_scans(shared_target_, shared_source_);
  other.swapped = !swapped;
  other.motion = motion.inverse();
  other.guess = inverted(guess);
  return other;
}

Problem Problem::mirrored(const Transform& user_guess) const {
  Problem image = with_scans(source.mirrored(), shared_target_);
  image.guess = allowed_guess(image, user_guess);
  return image;
}

Problem Problem::with_options(const Options& options) const {
  const Problem given = in_callers_order();
  return pose_problem({given.shared_source_, given.shared_target_}, options, control);
}

Problem Problem::in_other_units(double factor, const Options& options) const {
  Options scaled = options;
  scaled.model = Model::Similarity;
  scaled.min_scale = scaled.max_scale = factor;
  // The frames take up the middle of a range of scales, which leaves a rigid problem.
  Problem other = with_options(scaled);
  other.motion = {options.model, other.motion.dimension};
  return other;
}

Problem Problem::with_heights_scaled(double factor, const Options& options) const {
  const Problem given = in_callers_order();
  Cloud cloud;
  cloud.origin = given.source.origin;
  cloud.brightness = given.source.brightness;
  for (const Point& point : given.source.points)
    cloud.points.emplace_back(given.source.frame.place_of(point).cwiseProduct(Point(1, 1, factor)));
  return pose_problem({std::make_shared<Scan>(std::move(cloud)), given.shared_target_}, options, control);
}

Problem Problem::of_stand_ins(Cloud for_source, Cloud for_target) const {
  Problem parts =
      with_scans(source.replaced_by(std::move(for_source)), target.replaced_by(std::move(for_target)));
  parts.guess = guess;
  parts.uses_appearance = false;
  return parts;
}

Problem Problem::of_excerpt(Cloud excerpt, double share, std::vector<Pose> poses) const {
  Problem part = with_scans(shared_source_, target.replaced_by(std::move(excerpt)));
  part.guess = guess;
  part.share_of_map = share;
  part.leads = std::move(poses);
  part.uses_appearance = uses_appearance && !part.target.brightness.empty();
  return part;
}

bool Problem::is_probed() const {
  return are_probes_on(source, target, shape_dimension);
}

double Problem::share_of_poses() const {
  return motion.limits.share_of_poses(motion.rotation_axes(), motion.dimension,
                                      source.spread.radius() + target.spread.radius());
}

Problem prepare_problem(const CloudView& source, const CloudView& target, const Options& options,
                        const Control& control) {
  return pose_problem(read_scans(source, target, options, control), options, control);
}

}  // namespace pcl::concave
