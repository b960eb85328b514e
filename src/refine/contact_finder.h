#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "problem/contact.h"
#include "problem/dense_pair.h"

namespace pcl::concave {

/// A trial uses fewer points, and a mesh's samples rather than its triangles. Only the final stage looks
/// for a stable part.
enum class Stage { Trial, Whole, Final };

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

  /// Appends those of points less than `reach` apart.
  void add_under(const Pose& pose, double reach, Contacts& contacts) const;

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
  /// A point, with what its surfel knows.
  struct Sample {
    Point point;
    Eigen::Vector3f normal;
    /// As a contact's, and how far along the normal its partner is looked for.
    float roughness, lift;
  };
  using Samples = std::vector<Sample>;

  /// Into the anchors' frame.
  Samples moved(Samples samples, const Pose& pose) const;
  /// One for each moved sample. The residual stays infinite if it has no partner.
  Contacts lay(const Samples& samples, double reach) const;
  Contact on_triangle(const Sample& sample, const Point& lifted, double reach) const;
  Contact on_patch(const Sample& sample, int anchor) const;
  Contact on_surfel(const Sample& sample, const SurfelPoints::Nearest& anchor) const;

  const Problem& problem_;
  /// Whether the samples are the target's, and the anchors that they are laid on the source's.
  bool reversed_;
  const Surface& onto_;
  /// May be null.
  const DenseSurface* dense_ = nullptr;
  /// A sample farther from the anchors' surface is on the other face of a sheet.
  double face_depth_ = HUGE_VAL;
  bool is_lifted_;
  Samples samples_;
  /// The anchors are of the dense surface, if there is one. Triangles take their place.
  std::shared_ptr<const SurfelPoints> anchors_;
  std::shared_ptr<const TriangleTree> faces_;
  Spread spread_;
};

}  // namespace pcl::concave
