#include "estimate/surfaces.h"
#include "surface/surfel_points.h"

namespace pcl::concave {
namespace {

/// A map has much that one scan cannot see, and streets that differ only in what stands in them. So only the
/// scan is measured against it, and its small facets count most.
class ExcerptEstimator final : public SurfaceEstimator {
 public:
  ExcerptEstimator(SurfacePair pair, const Options& settings)
      : SurfaceEstimator(std::move(pair), settings, DataKind::Excerpt),
        map_(anchors_of(problem.target, surfaces.target)),
        spacing_(voxel * std::sqrt(static_cast<double>(surfaces.target.surfels.size()) /
                                   static_cast<double>(problem.target.size()))) {
    // The index has named the poses, so voting need only find the rivals near them.
    rounds.resize(1);
    std::vector<double> weights;
    for (const Surfel& surfel : surfaces.source.surfels) weights.push_back(std::sqrt(surfel.salience));
    for (const int index : weighted_indices(weights, kLargeSample))
      things_.push_back(problem.source.points[surfaces.source.representative[index]]);
  }

  Features measure(const Pose& pose) const override {
    const auto [forward, backward] = contacts_under(pose);
    Features features = features_from(forward, backward, pose);
    features.misfit = misfit_under(pose);
    features.overlap = forward.contacts / static_cast<double>(source_sample_.surfels.size());
    features.diverging = features.off_model = 0;
    features.places /= problem.share_of_map;
    return features;
  }

  /// No scanner stood where it could see a map.
  bool add_evidence(Level level) override {
    return level == Level::Appearance && SurfaceEstimator::add_evidence(level);
  }
  bool can_look_closer(const HypothesisSet& /*hypotheses*/) override { return false; }
  std::optional<Problem> details() const override { return std::nullopt; }
  /// Ruling out the poses in an excerpt says nothing of the map.
  std::optional<ExhaustiveTask> exhaustive_task(const HypothesisSet& /*hypotheses*/,
                                                bool /*brief*/) const override {
    return std::nullopt;
  }

 private:
  double misfit_under(const Pose& pose) const {
    // The map may end, which says less against a pose than a thing that it lacks.
    constexpr double kWeightOffMap = 0.25;
    const double blur = voxel / 4;
    Points moved = things_;
    for (Point& point : moved) point = pose * point;
    double likelihood = 0, total = 0;
    for (const auto& [index, offset] : map_->nearest_within(moved, HUGE_VAL)) {
      const double gap = std::max(0.0, offset.norm() - spacing_) / blur;
      likelihood += index < 0 ? 0 : std::exp(-gap * gap / 2);
      total += index < 0 ? kWeightOffMap : 1;
    }
    return 1 - likelihood / total;
  }

  std::shared_ptr<const SurfelPoints> map_;
  /// Of the map's points.
  double spacing_;
  Points things_;
};

}  // namespace

std::unique_ptr<Estimator> estimator_of_excerpt(SurfacePair pair, const Options& options) {
  return std::make_unique<ExcerptEstimator>(std::move(pair), options);
}

}  // namespace pcl::concave
