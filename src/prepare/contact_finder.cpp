#include "prepare/contact_finder.h"

#include <algorithm>

#include "prepare/voxels.h"

namespace pcl::concave {
namespace {

/// In voxels. Points this near the other surface may still come to overlap it.
constexpr double kOverlapReach = 2.5;
/// More points than these no longer improve the pose.
constexpr std::size_t kMostAnchors = 30'000;
constexpr std::size_t kMostContacts = 6000;
constexpr std::size_t kTrialContacts = 1000;
/// A partner whose normal differs by more lies round a corner, or in foliage.
constexpr float kSameFaceCosine = 0.6F;
constexpr std::size_t kContactsPerTask = 256;

/// The indices of the points that `pose` brings near the surface, at most `count` of them.
std::vector<int> indices_near(const Points& points, const Pose& pose, const Surface& surface,
                              std::size_t count, const Control& control) {
  const Eigen::Affine3f move = pose.cast<float>();
  const auto reach = static_cast<float>(kOverlapReach * surface.voxel);
  std::vector<char> is_close(points.size());
  control.for_chunks(points.size(), 16 * kContactsPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i)
      is_close[i] = surface.near(move * points[i].cast<float>(), reach) != nullptr ? 1 : 0;
  });
  std::vector<int> close;
  close.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (is_close[i] != 0) close.push_back(static_cast<int>(i));
  }
  std::vector<int> chosen = spaced_indices(close.size(), count);
  for (int& index : chosen) index = close[index];
  return chosen;
}

/// Triangles make the best anchors. Points from both faces of a sheet make the worst, as their patches mix.
bool anchors_are_the_source(const SurfacePair& surfaces, Stage stage) {
  const auto merit = [&](const Cloud& cloud, const Layers& layers) {
    const int of_triangles = cloud.triangles.empty() ? 0 : 1;
    return !layers.mixed ? of_triangles : (stage == Stage::Final ? 3 * of_triangles : 0) - 1;
  };
  return merit(surfaces.clouds.source_cloud, surfaces.source_layers) >
         merit(surfaces.clouds.target_cloud, surfaces.target_layers);
}

}  // namespace

ContactFinder::ContactFinder(const SurfacePair& surfaces, const Pose& start, Stage stage)
    : surfaces_(surfaces),
      reversed_(anchors_are_the_source(surfaces, stage)),
      onto_(reversed_ ? surfaces.source : surfaces.target),
      detail_((reversed_ ? surfaces.source_detail : surfaces.target_detail).get()) {
  const CloudPair& clouds = surfaces.clouds;
  const Surface& from = reversed_ ? surfaces.target : surfaces.source;
  const Cloud& probed = reversed_ ? clouds.target_cloud : clouds.source_cloud;
  const Cloud& anchored = reversed_ ? clouds.source_cloud : clouds.target_cloud;
  const Pose onto_from = reversed_ ? inverted(start) : start;
  const Layers& layers = reversed_ ? surfaces.target_layers : surfaces.source_layers;
  if (layers.mixed) face_depth_ = clouds.motion.scale_of(onto_from) * layers.gap / 2;

  Points own;
  for (const int index : from.representative) own.push_back(probed.points[index]);
  Points on_source;
  for (const int index : indices_near(
           own, onto_from, onto_, stage == Stage::Final ? kMostContacts : kTrialContacts, clouds.control)) {
    probes_.push_back(own[index]);
    probe_normals_.push_back(from.surfels[index].normal);
    on_source.push_back(reversed_ ? onto_from * own[index] : own[index]);
  }
  spread_ = Spread(on_source);
  if (stage == Stage::Final && !anchored.triangles.empty()) faces_.emplace(anchored.triangles);
  if (faces_ || detail_ != nullptr) return;
  for (const int index :
       indices_near(anchored.points, inverted(onto_from), from, kMostAnchors, clouds.control))
    anchors_.push_back(anchored.points[index]);
  tree_.emplace(anchors_, clouds.control);
}

Contact ContactFinder::contact_of(const Point& moved, double reach) const {
  if (faces_) {
    const std::optional<TriangleTree::Foot> foot = faces_->nearest_within(moved, reach);
    if (!foot) return {};
    return {moved.cast<float>(), static_cast<float>(foot->normal.dot(moved - foot->point)),
            foot->normal.cast<float>()};
  }
  if (detail_ != nullptr) {
    const Patch* patch = detail_->near(moved, reach);
    if (patch == nullptr) return {};
    const Surfel* coarse =
        patch->narrow ? onto_.near(patch->surfel.point, static_cast<float>(onto_.reach)) : nullptr;
    const Eigen::Vector3f normal = (coarse != nullptr ? *coarse : patch->surfel).normal;
    const Eigen::Vector3f offset = moved.cast<float>() - patch->surfel.point;
    const float height = normal.dot(offset);
    // Past its edge, a patch says nothing.
    if (!patch->narrow && (offset - height * normal).norm() > patch->radius) return {};
    return {moved.cast<float>(), height, normal};
  }
  const int nearest = tree_->nearest_within(moved, reach);
  if (nearest < 0) return {};
  const Point& anchor = anchors_[nearest];
  const Surfel* patch = onto_.near(anchor.cast<float>(), static_cast<float>(2 * onto_.voxel));
  if (patch == nullptr) return {};
  return {moved.cast<float>(), static_cast<float>(patch->normal.cast<double>().dot(moved - anchor)),
          patch->normal};
}

Contacts ContactFinder::under(const Pose& pose, double reach) const {
  const Pose onto_from = reversed_ ? inverted(pose) : pose;
  const double unit = reversed_ ? surfaces_.clouds.motion.scale_of(pose) : 1;
  const Eigen::Matrix3f turn = normal_map(onto_from).cast<float>();
  Contacts contacts(probes_.size());
  surfaces_.clouds.control.for_chunks(
      probes_.size(), kContactsPerTask, [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i) {
          contacts[i] = contact_of(onto_from * probes_[i], reach / unit);
          const Eigen::Vector3f own = (turn * probe_normals_[i]).normalized();
          contacts[i].other_normal = std::copysign(1.0F, own.dot(contacts[i].normal)) * own;
        }
      });
  const auto missed = [&](const Contact& contact) {
    return !(std::abs(contact.residual) < face_depth_) ||
           (!faces_ && contact.normal.dot(contact.other_normal) < kSameFaceCosine);
  };
  contacts.erase(std::remove_if(contacts.begin(), contacts.end(), missed), contacts.end());
  return reversed_ ? exchanged(std::move(contacts), pose, unit) : contacts;
}

double ContactFinder::response(const Pose& pose, double reach, double lift,
                               const std::function<double(double)>& influence) const {
  constexpr std::size_t kLifted = 400;
  const Pose onto_from = reversed_ ? inverted(pose) : pose;
  const double unit = reversed_ ? surfaces_.clouds.motion.scale_of(pose) : 1;
  double change = 0, lifts = 0;
  for (const int index : spaced_indices(probes_.size(), kLifted)) {
    const Point moved = onto_from * probes_[index];
    const Contact level = contact_of(moved, reach / unit);
    if (!(std::abs(level.residual) < face_depth_)) continue;
    for (const double side : {-1.0, 1.0}) {
      const Contact lifted =
          contact_of(moved + side * lift / unit * level.normal.cast<double>(), reach / unit);
      if (std::isfinite(lifted.residual))
        change +=
            side * influence(unit * lifted.residual * std::copysign(1.0, lifted.normal.dot(level.normal)));
      lifts += lift;
    }
  }
  return lifts > 0 ? change / lifts : 1;
}

}  // namespace pcl::concave
