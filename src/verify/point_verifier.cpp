#include "verify/point_verifier.h"

#include <algorithm>

#include "decide/thresholds.h"

namespace pcl::concave {
Features PointVerifier::measure(const Pose& pose) const {
  const Problem& problem = sets_.problem;
  const Pairing pairing = sets_.pair_exactly(pose);
  const auto count = static_cast<double>(pairing.pairs.size());
  const auto sampled = static_cast<double>(sets_.samples.size());

  const double pairable = sampled / static_cast<double>(problem.source.size()) *
                          static_cast<double>(std::min(problem.source.size(), problem.target.size()));

  Features features{DataKind::Points};
  features.overlap = std::min(1.0, count / pairable);
  features.rmse = std::sqrt(pairing.mean_squared_distance());
  features.inlier_distance =
      std::max(kFloatRounding, pairing.pairs.empty() ? 0 : std::sqrt(pairing.pairs.back().squared_distance));
  // A pair holds its point along every axis.
  features.information = 1;
  features.log_likelihood_ratio = pairing.log_ratio;
  features.log_matchings = log_choices(sampled, count);
  // The places and turns, each to within one radius.
  features.log_poses = problem.shape_dimension == 2 ? 5 : 9;
  // A wrong pose pairs about a tenth of the points.
  features.log_chance_level =
      kMatchingsCharged * log_choices(sampled, sampled / 10) + features.log_poses + kSureLead;
  return features;
}

}  // namespace pcl::concave
