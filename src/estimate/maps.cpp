#include "estimate/surfaces.h"

namespace pcl::concave {
namespace {

/// A map has thick walls, lacks furniture and was seen from many places. So it is the scan's points that are
/// measured against it, rather than two surfaces against each other.
class MapEstimator final : public SurfaceEstimator {
 public:
  MapEstimator(SurfacePair pair, const Options& settings)
      : SurfaceEstimator(std::move(pair), settings, DataKind::Map), map_(problem.target.tree()) {
    has_one_target_view_ = false;
    // The branch and bound finds what two rounds have missed.
    rounds.resize(2);
  }

  Features measure(const Pose& pose) const override {
    const auto [forward, backward] = contacts_under(pose);
    const auto samples = static_cast<double>(source_sample_.surfels.size());
    Features features = features_from(forward, backward, pose);
    features.misfit = misfit_under(pose);
    features.agreement = 1 - features.misfit;
    features.diverging = 0;
    features.seen_through =
        std::min(backward.sight.seen_through[0], backward.sight.seen_through[source_views_->size() / 2]) /
        std::max(samples, backward.contacts);
    features.overlap = forward.contacts / samples;
    features.facets = forward.facets * static_cast<double>(surfaces.source.surfels.size()) / samples;
    return features;
  }

  std::optional<ExhaustiveTask> exhaustive_task(const HypothesisSet& /*hypotheses*/,
                                                bool /*brief*/) const override {
    if (!suits_exhaustive_search(problem, options)) return std::nullopt;
    // Evenly along the sweep, since most of its points lie on the nearest walls, which fit in many rooms.
    return task_for(
        problem, problem.source.subset(spaced_sample(surfaces.source.representative, kWholeSetSize)).points,
        1, std::max<std::size_t>(60'000'000, 4000 * problem.target.size()));
  }

 private:
  double misfit_under(const Pose& pose) const {
    const double blur = voxel / 2;
    const std::vector<int> samples = spaced_sample(surfaces.source.representative, kLargeSample);
    double likelihood = 0;
    for (const int index : samples) {
      const Point moved = pose * problem.source.points[index];
      if (const int nearest = map_->nearest_within(moved, 4 * blur); nearest >= 0)
        likelihood += std::exp(-(problem.target.points[nearest] - moved).squaredNorm() / (2 * blur * blur));
    }
    return 1 - likelihood / static_cast<double>(samples.size());
  }

  std::shared_ptr<const KdTree> map_;
};

}  // namespace

std::unique_ptr<Estimator> estimator_of_map(SurfacePair pair, const Options& options) {
  return std::make_unique<MapEstimator>(std::move(pair), options);
}

}  // namespace pcl::concave
