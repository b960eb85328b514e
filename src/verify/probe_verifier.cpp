#include "verify/probe_verifier.h"

#include <algorithm>

#include "decide/thresholds.h"
#include "support/sampling.h"
#include "verify/inliers.h"

namespace pcl::concave {
namespace {

struct Touch {
  Point place;
  DenseSurface::Offset offset;
};

}  // namespace

Features ProbeVerifier::measure(const Pose& pose) const {
  const Problem& problem = pair_.problem;
  std::vector<Touch> touches;
  for (const Point& probe : pair_.probes) touches.push_back({pose * probe, pair_.offset_of(pose * probe)});
  std::stable_sort(touches.begin(), touches.end(),
                   [](const Touch& a, const Touch& b) { return a.offset.distance < b.offset.distance; });
  const int freedom = problem.motion.freedom_of_shapes(problem.shape_dimension);
  const double radius = problem.motion.scale_of(pose) * pair_.spread.radius();
  const double target_noise = problem.target.triangles.empty() ? pair_.fine->noise / 2 : 0;
  std::vector<double> distances;
  distances.reserve(touches.size());
  for (const Touch& touch : touches) distances.push_back(touch.offset.distance);
  const std::size_t fewest = touches.size() - touches.size() / ProbePair::kPointsPerStray;
  const Inliers inliers = choose_inliers(distances, fewest, freedom, radius, target_noise);

  const auto total = static_cast<double>(touches.size());
  Features features{DataKind::Probes};
  features.overlap = static_cast<double>(inliers.count) / total;
  features.redundancy = std::max(1.0, total - freedom);
  features.log_likelihood_ratio = inliers.log_odds;
  features.noise = inliers.noise / radius;

  InformationMatrix matrix(pose * pair_.spread.centroid);
  touches.resize(inliers.count);
  for (const auto& [place, offset] : touches) {
    // The noise in the coarse discs' normals is another, but at a sharp edge they are wrong.

    const Point coarse = pair_.coarse_offset_of(place).normal;
    const double agreement = coarse.dot(offset.normal);
    const Point other =
        std::abs(agreement) > kAgreeingCosine ? Point(std::copysign(1.0, agreement) * coarse) : offset.normal;
    matrix.add(place.cast<float>(), offset.normal.cast<float>(), other.cast<float>(), 1);
    features.rmse += offset.distance * offset.distance;
  }
  features.information = matrix.motions(problem.motion, problem.shape_dimension).front().information;
  features.rmse = std::sqrt(features.rmse / static_cast<double>(touches.size()));
  features.inlier_distance = std::max(kExactDistance * radius, touches.back().offset.distance);
  return features;
}

bool are_twins(const ProbePair& pair, const Pose& first, const Pose& second) {
  const Pose symmetry = second * inverted(first);
  // Two fits of a few points agree only so far, and less far away from them.
  const double reach = 2 * pair.fine->gap + 2 * kLookAlikeNoise * pair.spread.radius();
  std::size_t off = 0;
  for (const int index : spaced_indices(pair.fine->points.size(), kLargeSample))
    off += pair.fine->tree->nearest_within(symmetry * pair.fine->points[index], reach) < 0 ? 1 : 0;
  return off <= kLargeSample / 200;
}

}  // namespace pcl::concave
