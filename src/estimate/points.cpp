#include <algorithm>

#include "decide/log_odds.h"
#include "decide/thresholds.h"
#include "estimate/estimator.h"
#include "propose/base_proposer.h"

namespace pcl::concave {
namespace {

/// For sets whose individual points correspond. It measures how much more exactly they land on their partners
/// than chance would have it. Such points cannot slide.
class PointEstimator final : public Estimator {
 public:
  PointEstimator(const Problem& pair, const Options& settings)
      : Estimator(pair, settings, DataKind::Points), sets_(pair), lattice_overlap_(lattice_overlap(pair)) {
    competing.push_back(std::make_unique<BaseProposer>(sets_));
    add_axis_proposer(source = problem.source.spread, admitted);
    rounds.assign(3, {16, 0});
    resolution = sets_.target.median_spacing / 2;
  }

  Pose move(const Pose& pose, Refinement refinement) const override {
    if (refinement != Refinement::Coarse) return settle(pose, {}).pose;
    const auto refit = [&](const Pose& start) {
      return sets_.fit(sets_.pair_quickly(start, sets_.samples)).value_or(start);
    };
    return refit(refit(pose));
  }

  double coarse_score(const Pose& pose) const override {
    return sets_.pair_quickly(pose, sets_.samples).log_ratio;
  }

  Features measure(const Pose& pose) const override {
    const Pairing pairing = sets_.pair_exactly(pose);
    const auto count = static_cast<double>(pairing.pairs.size());
    const auto sampled = static_cast<double>(sets_.samples.size());

    const double pairable = sampled / static_cast<double>(problem.source.size()) *
                            static_cast<double>(std::min(problem.source.size(), problem.target.size()));

    Features features{kind};
    features.overlap = std::min(1.0, count / pairable);
    features.rmse = std::sqrt(pairing.mean_squared_distance());
    features.inlier_distance = std::max(
        kFloatRounding, pairing.pairs.empty() ? 0 : std::sqrt(pairing.pairs.back().squared_distance));
    // A pair holds its point along every axis.
    features.information = 1;
    features.log_likelihood_ratio = features.overlap > lattice_overlap_ ? pairing.log_ratio : 0;
    features.log_matchings = log_choices(sampled, count);
    // The places and turns, each to within one radius.
    features.log_poses = problem.shape_dimension == 2 ? 5 : 9;
    // A wrong pose pairs about a tenth of the points.
    features.log_chance_level =
        kMatchingsCharged * log_choices(sampled, sampled / 10) + features.log_poses + kSureLead;
    return features;
  }

  FinalFit final_fit(const Pose& pose, const RefinementOptions& limits, Finish /*finish*/) const override {
    FinalFit refined = settle(pose, in_units(limits, problem.user_unit(pose)));
    for (const Landing& pair : sets_.pair_exactly(refined.pose).pairs) {
      const Point moved = refined.pose * problem.source.points[pair.source];
      const Point gap = moved - problem.target.points[pair.target];
      for (int axis = 0; axis < problem.shape_dimension; ++axis) {
        const Eigen::Vector3f normal = Eigen::Vector3f::Unit(axis);
        refined.contacts.push_back({moved.cast<float>(), static_cast<float>(gap(axis)), normal, normal});
      }
    }
    return refined;
  }

  std::optional<ExhaustiveTask> exhaustive_task(const HypothesisSet& hypotheses,
                                                bool /*brief*/) const override {
    // Of the points' spacing. Points with partners of their own need no more room, however exact they are.
    constexpr double kPartnerGap = 0.1;
    return suits_exhaustive_search(problem, options) ? task_for_few_points(problem, hypotheses, kPartnerGap)
                                                     : std::nullopt;
  }

 private:
  FinalFit settle(const Pose& pose, const RefinementOptions& limits) const {
    const auto step = [&](const Pose& start) -> std::optional<RefinementStep> {
      const Pairing pairing = sets_.pair_exactly(start, limits.max_distance);
      const std::optional<Pose> next = sets_.fit(pairing);
      if (!next) return std::nullopt;
      return RefinementStep{*next, pairing.mean_squared_distance()};
    };
    return iterate_refinement(pose, source, kNegligibleLength, limits, problem.control, step);
  }

  const PointSetPair sets_;
  double lattice_overlap_;
};

}  // namespace

std::unique_ptr<Estimator> estimator_of_points(const Problem& problem, const Options& options) {
  return std::make_unique<PointEstimator>(problem, options);
}

}  // namespace pcl::concave
