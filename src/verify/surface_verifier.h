#pragma once

#include <optional>

#include "problem/texture_pair.h"
#include "verify/curve_points.h"
#include "verify/verifier.h"

namespace pcl::concave {

/// Measures how far two surfaces are the same one in a given pose.
///
/// Area in contact, outlines that coincide and shape that holds the pose speak for it. Against it speak
/// places where the surfaces part, and points where the other scanner saw nothing. Two scans of one thing
/// stop agreeing only where one of them ends; a wrong pose touches somewhere and then peels away.
class SurfaceVerifier final : public Verifier {
 public:
  /// Finding the free space takes longer than all else in an easy pair.
  enum class Scope { Contacts, FreeSpace };

  /// `textures` may be null.
  SurfaceVerifier(const SurfacePair& surfaces, Scope scope, const TexturePair* textures = nullptr);

  Features measure(const Pose& pose) const override;
  double coarse_score(const Pose& pose) const override;
  std::vector<Twist> motions(const Pose& pose) const override;

 private:
  double noise_under(const Pose& pose) const;
  double misfit_under(const Pose& pose) const;

  /// Adds the hold of the textures to that of the shape.
  Likeness add_likeness(const Pose& pose, InformationMatrix& information) const;

  const SurfacePair& surfaces_;
  const TexturePair* textures_;
  /// The same share of each surface's surfels.
  SurfelSample source_samples_, target_samples_;
  std::shared_ptr<const FreeSpaces> source_views_, target_views_;
  std::optional<CurvePoints> curve_points_;
  /// The target's points, if it is a 2D map.
  std::shared_ptr<const KdTree> map_;
};

}  // namespace pcl::concave
