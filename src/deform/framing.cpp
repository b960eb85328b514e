#include "deform/framing.h"

#include "deform/sampled_surface.h"
#include "support/sampling.h"

namespace pcl::concave {

Framing::Framing(const Problem& problem, const Options& options, const RigidStarts& rigid,
                 BatchSolver& solver)
    : task{{},
           {},
           {options.model, problem.motion.dimension},
           {},
           true,
           problem.is_guessed,
           options.seed,
           problem.control,
           solver} {
  for (const int side : {0, 1}) {
    const Scan& scan = side == 0 ? problem.source : problem.target;
    for (const Point& point : scan.points) points_of(side).push_back(scan.frame.place_of(point));
    origins_[side] = scan.origin;
  }
  const bool is_cropped = rigid.is_sure && crop(as_pose(rigid.poses[0]));
  task.tries_any_pose = !is_cropped;

  const Spread spreads[] = {Spread(task.source), Spread(task.target)};
  const bool has_scale = options.model == Model::Similarity;
  const double least = !has_scale ? 1 : options.any_scale ? 0 : options.min_scale;
  const double most = !has_scale ? 1 : options.any_scale ? HUGE_VAL : options.max_scale;
  const double likely = rigid.is_sure     ? scale_of(as_pose(rigid.poses[0]))
                        : task.is_guessed ? scale_of(as_pose(options.guess))
                                          : spreads[1].radius() / spreads[0].radius();
  const double scale = std::clamp(likely, least, most);
  // With more freedom, the source would shrink onto any clump.
  constexpr double kLeastScale = 0.7;
  task.motion.min_scale = std::max(least / scale, kLeastScale),
  task.motion.max_scale = std::min(most / scale, 1 / kLeastScale);
  for (const int side : {0, 1}) {
    Point units = Point::Constant(spreads[0].radius() * (side == 0 ? 1 : scale));
    if (task.motion.dimension == 2) units.z() = 1;
    user_from_[side] = make_pose(units.asDiagonal(), Point::Zero(), spreads[side].centroid);
    const Pose from_user = inverted(user_from_[side]);
    for (Point& point : points_of(side)) {
      point = from_user * point;
      if (task.motion.dimension == 2) point.z() = 0;
    }
  }
  if (task.is_guessed) task.starts.push_back(from_user(options.guess));
  for (const Transform& pose : rigid.poses) task.starts.push_back(from_user(pose));
  if (rigid.is_sure) task.sure_pose = from_user(rigid.poses[0]);
}

bool Framing::crop(const Pose& target_from_source) {
  constexpr double kFarLarger = 1.6, kMargin = 1.3;
  const double sizes =
      Spread(task.target).radius() / (scale_of(target_from_source) * Spread(task.source).radius());
  if (std::max(sizes, 1 / sizes) < kFarLarger) return false;
  const int larger = sizes > 1 ? 1 : 0;
  const Pose into_smaller = larger == 1 ? inverted(target_from_source) : target_from_source;
  const Point middle = Spread(points_of(1 - larger)).centroid;
  double reach = 0;
  for (const Point& point : points_of(1 - larger)) reach = std::max(reach, (point - middle).norm());
  std::vector<int> near;
  for (std::size_t at = 0; at < points_of(larger).size(); ++at) {
    if ((into_smaller * points_of(larger)[at] - middle).norm() < kMargin * reach)
      near.push_back(static_cast<int>(at));
  }
  if (near.size() < std::min(points_of(1 - larger).size(), fewest_with_normals(3))) return false;
  keep_only(larger, near);
  return true;
}

void Framing::keep_only(int side, const std::vector<int>& indices) {
  points_of(side) = items_at(points_of(side), indices), origins_[side] = items_at(origins_[side], indices);
}

Pose Framing::from_user(const Transform& transform) const {
  return task.motion.nearest(inverted(user_from_[1]) * as_pose(transform) * user_from_[0], Point::Zero());
}

Transform Framing::to_user(const Pose& pose) const {
  return as_transform(user_from_[1] * pose * inverted(user_from_[0]));
}

Deformation Framing::to_user(Deformation deformation) const {
  const double unit = scale_of(user_from_[0]);
  deformation.width *= unit;
  for (auto& [centres, weights] : deformation.steps) {
    for (auto& centre : centres) Point::Map(centre.data()) = user_from_[0] * Point(centre.data());
    for (auto& weight : weights) Point::Map(weight.data()) *= unit;
  }
  return deformation;
}

}  // namespace pcl::concave
