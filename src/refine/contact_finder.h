#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "problem/contact.h"
#include "problem/dense_pair.h"

namespace pcl::concave {

/// A trial uses fewer points, and a mesh's samples rather than its triangles.
enum class Stage { Trial, Final };

/// Whose points are laid on the other cloud.
struct Direction {
  bool from_target;
  /// If set, the points go only on the faces that look at this place, which is in their own frame.
  std::optional<Eigen::Vector3f> eye = std::nullopt;
};

/// Both, unless one cloud is the better to lay points on, so that the fit favours neither. `dense` may be
/// null.
std::vector<Direction> directions_for(const Problem& problem, const DensePair* dense, const Pose& pose,
                                      Stage stage);

/// Lays some of one cloud's own points on the other's own points, or on its triangles.
class ContactFinder {
 public:
  /// Only the parts that overlap near `start` are looked at. With `dense`, the planes are at full resolution.
  ContactFinder(const SurfacePair& surfaces, const DensePair* dense, const Pose& start, Stage stage,
                Direction direction);

  /// Of points less than `reach` apart.
  Contacts under(const Pose& pose, double reach) const;

  /// By how much the `influence` of a contact changes, on average, for each unit that a point is lifted off
  /// the surface. A lifted point finds other partners among noisy ones, so this is below the slope of
  /// `influence`.
  double response(const Pose& pose, double reach, double lift,
                  const std::function<double(const Contact&)>& influence) const;

  /// The pose that lays the samples on their nearest anchors, if that makes them all but coincide.
  std::optional<Pose> onto_shared_points(const Pose& pose) const;

  /// Of the overlapping part of the source.
  const Spread& spread() const { return spread_; }

 private:
  /// In the anchors' frame. The residual stays infinite if there is none.
  Contact contact_of(std::size_t sample, const Point& moved, const Eigen::Matrix3f& turn, double reach) const;
  /// On the plane that is nearest to `moved + lift`.
  Contact lay_on_fine_planes(const Point& moved, const Point& lift, double reach) const;

  const SurfacePair& surfaces_;
  /// Whether the samples are the target's, and the anchors that they are laid on the source's.
  bool reversed_;
  const Surface& onto_;
  /// May be null.
  const DenseSurface* dense_;
  /// A sample farther from the anchors' surface is on the other face of a sheet.
  double face_depth_ = HUGE_VAL;
  const Surface& from_;
  std::optional<Eigen::Vector3f> eye_;
  Points samples_;
  /// Each sample's.
  std::vector<int> surfels_;
  /// One of these, unless there is a dense surface.
  std::shared_ptr<const TriangleTree> faces_;
  std::shared_ptr<const VoxelPoints> anchors_;
  /// Of each sample among the anchors. The last steps of a fit seldom bring it nearer to another.
  mutable std::vector<VoxelPoints::Trail> trails_;
  Spread spread_;
};

}  // namespace pcl::concave
