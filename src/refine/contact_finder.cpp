#include "refine/contact_finder.h"

#include <algorithm>

#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// In voxels. Points this near the other surface may still come to overlap it.
constexpr double kOverlapReach = 2.5;
/// In each direction. The error falls with the root of this, and the time of an easy pair grows with it.
constexpr std::size_t kMostContacts = 3500;

/// A partner whose normal differs by more lies round a corner, or in foliage.
constexpr float kSameFaceCosine = 0.6F;
constexpr std::size_t kContactsPerTask = 256;

/// Where the scanner of one cloud stood, if that is sure, and the other is a building around it whose
/// faces can be told apart.
std::optional<Eigen::Vector3f> eye_before_sheet(const Problem& problem, const DensePair& dense,
                                                const Pose& pose, bool from_target) {
  const DensePair::Side &scan = from_target ? dense.target : dense.source,
                        &other = from_target ? dense.source : dense.target;
  const bool is_mesh = !(from_target ? problem.source : problem.target).triangles.empty();
  if (!is_mesh && (other.sheet.gap == 0 || other.sheet.mixed)) return std::nullopt;
  const std::optional<Sight> sight = sight_of(scan, other, from_target ? inverted(pose) : pose, kSmallSample);
  // From outside, a bent sheet hides less of one face than of the other, whichever was scanned.
  if (!sight || !sight->is_sure || !sight->is_inside) return std::nullopt;
  return sight->eye;
}

}  // namespace

std::vector<Direction> directions_for(const Problem& problem, const DensePair* dense, const Pose& pose,
                                      Stage stage) {
  for (const bool from_target : {false, true}) {
    if (const auto eye =
            dense != nullptr ? eye_before_sheet(problem, *dense, pose, from_target) : std::nullopt)
      return {{from_target, eye}};
  }
  // Triangles make the best anchors. Points from both faces of a sheet make the worst, as their patches mix.
  const auto merit = [&](const Cloud& cloud, const Sheet& sheet) {
    const int of_triangles = cloud.triangles.empty() ? 0 : 1;
    return !sheet.mixed ? of_triangles : (stage == Stage::Final ? 3 * of_triangles : 0) - 1;
  };
  const int of_source = merit(problem.source, dense != nullptr ? dense->source.sheet : Sheet()),
            of_target = merit(problem.target, dense != nullptr ? dense->target.sheet : Sheet());
  if (stage == Stage::Trial || of_source != of_target) return {{of_source > of_target}};
  return {{false}, {true}};
}

ContactFinder::ContactFinder(const SurfacePair& surfaces, const DensePair* dense, const Pose& start,
                             Stage stage, Direction direction)
    : surfaces_(surfaces),
      reversed_(direction.from_target),
      onto_(reversed_ ? surfaces.source : surfaces.target),
      dense_(dense != nullptr ? (reversed_ ? dense->source : dense->target).dense.get() : nullptr),
      from_(reversed_ ? surfaces.target : surfaces.source),
      eye_(direction.eye) {
  const Problem& problem = surfaces.problem;
  const Cloud& sampled = reversed_ ? problem.target : problem.source;
  const Scan& anchored = reversed_ ? problem.source : problem.target;
  const Pose onto_from = reversed_ ? inverted(start) : start;
  const Sheet sheet = dense != nullptr ? (reversed_ ? dense->target : dense->source).sheet : Sheet();
  if (sheet.mixed) face_depth_ = problem.motion.scale_of(onto_from) * sheet.gap / 2;

  const Eigen::Affine3f move = onto_from.cast<float>();
  std::vector<int> close;
  for (std::size_t index = 0; index < from_.surfels.size(); ++index) {
    if (onto_.near(move * from_.surfels[index].point, static_cast<float>(kOverlapReach * onto_.voxel)) !=
        nullptr)
      close.push_back(static_cast<int>(index));
  }
  Points on_source;
  for (const int rank : spaced_indices(close.size(), stage == Stage::Final ? kMostContacts : kLargeSample)) {
    const Point& sample =
        samples_.emplace_back(sampled.points[from_.representative[surfels_.emplace_back(close[rank])]]);
    on_source.push_back(reversed_ ? onto_from * sample : sample);
  }
  spread_ = Spread(on_source);
  if (stage == Stage::Final || eye_) faces_ = anchored.faces();
  if (faces_ || dense_ != nullptr) return;
  anchors_ = onto_.derived.get({}, [&] { return VoxelPoints(anchored.points, *onto_.voxels, onto_.voxel); });
  trails_.resize(samples_.size());
}

Contact ContactFinder::lay_on_fine_planes(const Point& moved, const Point& lift, double reach) const {
  reach += lift.norm();
  if (faces_) {
    const std::optional<TriangleTree::Foot> foot = faces_->nearest_within(moved + lift, reach);
    if (!foot) return {};
    return {moved.cast<float>(), static_cast<float>(foot->normal.dot(moved - foot->point)),
            foot->normal.cast<float>()};
  }
  const std::optional<Patch> patch = dense_->near(moved + lift, reach);
  if (!patch) return {};
  const Surfel* coarse =
      patch->narrow ? onto_.near(patch->surfel.point, static_cast<float>(onto_.reach)) : nullptr;
  const Eigen::Vector3f normal = (coarse != nullptr ? *coarse : patch->surfel).normal;
  const Eigen::Vector3f offset = moved.cast<float>() - patch->surfel.point;
  const float height = normal.dot(offset);
  // Past its edge, a patch says nothing.
  if (!patch->narrow && (offset - height * normal).norm() > patch->radius) return {};
  Contact contact{moved.cast<float>(), height, normal};
  contact.roughness = static_cast<float>(std::pow(patch->noise / onto_.voxel, 2));
  return contact;
}

Contact ContactFinder::contact_of(std::size_t sample, const Point& moved, const Eigen::Matrix3f& turn,
                                  double reach) const {
  const Eigen::Vector3f own = (turn * from_.surfels[surfels_[sample]].normal).normalized();
  if (faces_ || dense_ != nullptr) {
    // Seen from a voxel towards the scanner, the face that looks at it is the nearer one.
    const Surfel& surfel = from_.surfels[surfels_[sample]];
    const double lift = eye_ ? std::copysign(onto_.voxel, surfel.normal.dot(*eye_ - surfel.point)) : 0;
    Contact contact = lay_on_fine_planes(moved, lift * own.cast<double>(), reach);
    contact.other_normal = std::copysign(1.0F, own.dot(contact.normal)) * own;
    return contact;
  }
  const std::optional<VoxelPoints::Nearest> anchor = anchors_->nearest_within(moved, reach, trails_[sample]);
  if (!anchor) return {};
  // Plane to plane: the mean of both normals cancels curvature, and rough planes say less.
  const int surfel = onto_.surfel_of_voxel[anchor->voxel];
  const Eigen::Vector3f offset = (moved - anchor->point).cast<float>(), normal = onto_.surfels[surfel].normal;
  const Eigen::Vector3f other = std::copysign(1.0F, own.dot(normal)) * own;
  Contact contact{moved.cast<float>(), (normal + other).normalized().dot(offset), normal, other};
  const auto theirs = static_cast<float>(onto_.roughness[surfel] / onto_.voxel),
             ours = static_cast<float>(from_.roughness[surfels_[sample]] / from_.voxel);
  contact.roughness = theirs * theirs + ours * ours;
  return contact;
}

Contacts ContactFinder::under(const Pose& pose, double reach) const {
  const Pose onto_from = reversed_ ? inverted(pose) : pose;
  const double unit = reversed_ ? surfaces_.problem.motion.scale_of(pose) : 1;
  const Eigen::Matrix3f turn = normal_map(onto_from).cast<float>();
  Contacts contacts(samples_.size());
  surfaces_.problem.control.for_chunks(
      samples_.size(), kContactsPerTask, [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i)
          contacts[i] = contact_of(i, onto_from * samples_[i], turn, reach / unit);
      });
  const auto missed = [&](const Contact& contact) {
    return !(std::abs(contact.residual) < face_depth_) ||
           ((!faces_ || eye_) && contact.normal.dot(contact.other_normal) < kSameFaceCosine);
  };
  contacts.erase(std::remove_if(contacts.begin(), contacts.end(), missed), contacts.end());
  return reversed_ ? exchanged(std::move(contacts), pose, unit) : contacts;
}

std::optional<Pose> ContactFinder::onto_shared_points(const Pose& pose) const {
  constexpr double kFarCloser = 10;
  if (!anchors_ || reversed_) return std::nullopt;
  std::vector<std::pair<Point, Point>> pairs;
  for (const int index : spaced_indices(samples_.size(), kSmallSample)) {
    if (const auto anchor = anchors_->nearest_within(pose * samples_[index], onto_.voxel, trails_[index]))
      pairs.emplace_back(samples_[index], anchor->point);
  }
  if (2 * pairs.size() < kSmallSample) return std::nullopt;
  const auto median_gap = [&](const Pose& under) {
    std::vector<double> gaps;
    for (const auto& [own, theirs] : pairs) gaps.push_back((under * own - theirs).norm());
    return median(gaps);
  };
  const Motion& motion = surfaces_.problem.motion;
  Pose fitted = pose;
  // The second pass is rid of the few samples that lay nearer to another point than to their own.
  for (int pass = 0; pass < 2; ++pass) {
    const double reach = 2 * median_gap(fitted);
    Moments moments;
    int count = 0;
    for (const auto& [own, theirs] : pairs) {
      if ((fitted * own - theirs).norm() > reach) continue;
      moments.add_pair(own.data(), theirs.data());
      ++count;
    }
    fitted = motion.fit(moments, count);
  }
  const bool coincide = kFarCloser * median_gap(fitted) < median_gap(pose);
  return coincide && motion.limits.allows(fitted) ? std::optional(fitted) : std::nullopt;
}

double ContactFinder::response(const Pose& pose, double reach, double lift,
                               const std::function<double(const Contact&)>& influence) const {
  constexpr std::size_t kLifted = 400;
  const Pose onto_from = reversed_ ? inverted(pose) : pose;
  const double unit = reversed_ ? surfaces_.problem.motion.scale_of(pose) : 1;
  const Eigen::Matrix3f turn = normal_map(onto_from).cast<float>();
  double change = 0, lifts = 0;
  for (const int index : spaced_indices(samples_.size(), kLifted)) {
    const Point moved = onto_from * samples_[index];
    const Contact level = contact_of(index, moved, turn, reach / unit);
    if (!(std::abs(level.residual) < face_depth_)) continue;
    for (const double side : {-1.0, 1.0}) {
      Contact lifted =
          contact_of(index, moved + side * lift / unit * level.normal.cast<double>(), turn, reach / unit);
      lifted.residual *= static_cast<float>(std::copysign(unit, lifted.normal.dot(level.normal)));
      if (std::isfinite(lifted.residual)) change += side * influence(lifted);
      lifts += lift;
    }
  }
  return lifts > 0 ? change / lifts : 1;
}

}  // namespace pcl::concave
