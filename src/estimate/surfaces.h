#pragma once

#include "estimate/estimator.h"
#include "problem/dense_pair.h"
#include "problem/texture_pair.h"
#include "refine/contact_finder.h"
#include "verify/contact_statistics.h"
#include "verify/curve_points.h"

namespace pcl::concave {

/// For dense scans and meshes, and for curves in 2D. It votes and refines on surfels, and fits finally
/// between the caller's own points. surface_features.cpp has what it measures.
class SurfaceEstimator : public Estimator {
 public:
  SurfaceEstimator(SurfacePair pair, const Options& settings, DataKind data);

  Pose move(const Pose& pose, Refinement refinement) const override;
  Features measure(const Pose& pose) const override;
  FinalFit final_fit(const Pose& pose, const RefinementOptions& limits, Finish finish) const override;
  double coarse_score(const Pose& pose) const override;
  std::vector<Twist> motions(const Pose& pose) const override;
  std::vector<Pose> perturbations(const Pose& pose, Random& random) const override;
  bool are_twins(const Pose& first, const Pose& second) const override;
  std::optional<Pose> unseen_rival(const Hypothesis& winner) const override;
  bool add_evidence(Level level) override;
  bool can_look_closer(const HypothesisSet& hypotheses) override;
  const char* look_closer(HypothesisSet& hypotheses) override;
  std::optional<Problem> details() const override;
  bool stands_on_table() const override;
  std::optional<ExhaustiveTask> exhaustive_task(const HypothesisSet& hypotheses, bool brief) const override;

  const SurfacePair surfaces;
  /// Null until their appearance is consulted. Its edges then pull too.
  std::unique_ptr<const TexturePair> textures;

 protected:
  /// What the source's samples find on the target, and the target's on the source.
  std::array<ContactStatistics, 2> contacts_under(const Pose& pose) const;
  Features features_from(const ContactStatistics& forward, const ContactStatistics& backward,
                         const Pose& pose) const;

  /// The same share of each surface's surfels.
  SurfelSample source_sample_, target_sample_;
  /// Empty until free space is consulted.
  std::shared_ptr<const FreeSpaces> source_views_, target_views_;
  bool has_one_target_view_ = true;

 private:
  FinalFit fit_points(const Pose& pose, Stage stage, bool damped, const RefinementOptions& steps) const;
  Views views() const {
    return {*source_views_, *target_views_, !surfaces.source.closed && !surfaces.target.closed};
  }
  double noise_under(const Pose& pose) const;
  /// Adds the hold of the textures to that of the shape.
  Likeness add_likeness(const Pose& pose, InformationMatrix& information) const;

  std::optional<CurvePoints> curve_points_;
  bool knows_free_space_ = false;
  std::array<Sheet, 2> sheets_;
  /// After a closer look, the final fit is to its planes.
  std::unique_ptr<const DensePair> dense_;
};

/// For one scan in a 2D map or floor plan.
std::unique_ptr<Estimator> estimator_of_map(SurfacePair pair, const Options& options);
/// For one scan in an excerpt of a large map.
std::unique_ptr<Estimator> estimator_of_excerpt(SurfacePair pair, const Options& options);

}  // namespace pcl::concave
