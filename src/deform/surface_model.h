// Two surfaces, or two curves in a plane, whose points do not correspond.

#pragma once

#include "deform/sampled_surface.h"
#include "deform/task.h"
#include "neighbours/kd_tree.h"

namespace pcl::concave {

struct SurfaceFit : WarpFound {
  Stiffness stiffness;
  /// The scale to expect. A shaft that is thicker would otherwise be taken for one that is longer.
  double usual_scale = 1;
  /// So many of the samples have errors of their own. Neighbours share what the modes cannot follow.
  double independent = 400;
};

class SurfaceModel {
 public:
  /// The surfaces are the task's, and must outlive it.
  SurfaceModel(const WarpTask& task, const SampledSurface& source, const SampledSurface& target);

  enum Level { kCoarse, kFine };
  /// Steps while the deviation of the residuals falls from one value to another.
  void anneal(SurfaceFit& fit, Level level, double from, double to, int steps) const;
  /// Fine steps at the deviation that the residuals show, which also learn the stiffness.
  void polish(SurfaceFit& fit, int steps) const;
  /// Sets its places, its pairs and its overlap, and as its evidence the percentage in contact less the cost
  /// of bending.
  void judge(SurfaceFit& fit, Level level) const;
  /// Gives its pose all of the motion that the overlap shares, and its field the rest. The prior does not do
  /// that, since a wide bell that the pose shifts back is a cheap way to bend.
  void separate(SurfaceFit& fit) const;

  /// In radii. A right fit leaves about this much between the surfaces.
  const double tolerance;
  static constexpr double kLeastTolerance = 0.005;
  const Basis basis;

 private:
  /// A fine sample of the source, and the point of the target whose plane it belongs on.
  struct Touch {
    int sample, partner;
    Point place, normal;
    double height;
    /// That it is not past an edge, and that the normals agree.
    double trust;
  };
  std::vector<Touch> touches_of(const Warp& warp, Level level, double deviation) const;
  void step(SurfaceFit& fit, Level level, double deviation, bool learns) const;
  double correlation_of(const std::vector<Touch>& touches, const Eigen::VectorXd& weights) const;
  double count_samples(Level level) const;

  const WarpTask& task_;
  const SampledSurface &source_, &target_;
  const KdTree target_tree_;
  /// The source's fine samples, and the modes there.
  Vectors points_;
  Eigen::MatrixXf modes_;
  /// Which of those each level lays on the target.
  std::array<std::vector<int>, 2> rows_;
  /// For each, itself and the nearest others.
  static constexpr int kNeighbours = 6;
  std::vector<std::array<std::uint32_t, kNeighbours + 1>> neighbours_;
};

}  // namespace pcl::concave
