#include "prepare/contacts.h"

#include <algorithm>

#include "prepare/voxels.h"

namespace pcl::concave {
namespace {

/// In voxels. Points this near the other surface may still come to overlap it.
constexpr double kOverlapReach = 2.5;
/// More points than these no longer improve the pose.
constexpr std::size_t kMostAnchors = 30'000;
constexpr std::size_t kMostContacts = 6000;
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

}  // namespace

Contacts exchanged(Contacts contacts, const Pose& inverse, double scale) {
  const Eigen::Affine3f move = inverse.cast<float>();
  const Eigen::Matrix3f turn = normal_map(inverse).cast<float>();
  for (Contact& contact : contacts) {
    contact.place = move * (contact.place - contact.residual * contact.normal);
    contact.residual *= static_cast<float>(-scale);
    contact.normal = (turn * contact.normal).normalized();
  }
  return contacts;
}

ContactFinder::ContactFinder(const SurfacePair& surfaces, const Pose& start)
    : surfaces_(surfaces),
      reversed_(!surfaces.clouds.source_cloud.triangles.empty() &&
                surfaces.clouds.target_cloud.triangles.empty()),
      onto_(reversed_ ? surfaces.source : surfaces.target) {
  const CloudPair& clouds = surfaces.clouds;
  const Surface& from = reversed_ ? surfaces.target : surfaces.source;
  const Cloud& probed = reversed_ ? clouds.target_cloud : clouds.source_cloud;
  const Cloud& anchored = reversed_ ? clouds.source_cloud : clouds.target_cloud;
  const Pose onto_from = reversed_ ? inverted(start) : start;

  Points own;
  for (const int index : from.representative) own.push_back(probed.points[index]);
  Points on_source;
  for (const int index : indices_near(own, onto_from, onto_, kMostContacts, clouds.control)) {
    probes_.push_back(own[index]);
    on_source.push_back(reversed_ ? onto_from * own[index] : own[index]);
  }
  spread_ = Spread(on_source);
  if (!anchored.triangles.empty()) {
    faces_.emplace(anchored.triangles);
    return;
  }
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
  Contacts contacts(probes_.size());
  surfaces_.clouds.control.for_chunks(probes_.size(), kContactsPerTask,
                                      [&](std::size_t begin, std::size_t end) {
                                        for (std::size_t i = begin; i < end; ++i)
                                          contacts[i] = contact_of(onto_from * probes_[i], reach / unit);
                                      });
  const auto missed = [](const Contact& contact) { return !std::isfinite(contact.residual); };
  contacts.erase(std::remove_if(contacts.begin(), contacts.end(), missed), contacts.end());
  return reversed_ ? exchanged(std::move(contacts), pose, unit) : contacts;
}

}  // namespace pcl::concave
