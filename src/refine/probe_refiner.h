#pragma once

#include "problem/probe_pair.h"
#include "refine/refiner.h"

namespace pcl::concave {

/// Moves a few points onto a dense surface, some of which may not belong there.
class ProbeRefiner final : public Refiner {
 public:
  explicit ProbeRefiner(const ProbePair& pair) : pair_(pair) {}

  Pose refine(const Pose& pose, Refinement kind) const override;
  FinalFit final_fit(const Pose& pose, bool damped, const RefinementOptions& options) const override;
  std::vector<Pose> perturbations(const Pose& pose, Random& random) const override;

 private:
  enum class Level { Coarse, Fine };

  /// One for each point, weighted by its distance. They have only one normal.
  Contacts contacts_of(const Points& points, const Pose& pose, Level level, double reach) const;
  FinalFit settle(const Points& points, const Pose& pose, Level level, bool damped,
                  const RefinementOptions& options) const;

  const ProbePair& pair_;
};

}  // namespace pcl::concave
