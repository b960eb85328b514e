#include "judge/sparse_evidence.h"

#include <algorithm>

#include "prepare/voxels.h"

namespace pcl::concave {
namespace {

// Distances are in radii of the points.
/// The RMS distance that is no evidence at all: shapes that have nothing in common come about this near.
constexpr double kChanceDistance = 0.06;
/// Look-alike shapes can fit within this, however many points there are.
constexpr double kLookAlikeDistance = 0.015;
/// Fits that are closer than this differ only by rounding, and by how far each was polished.
constexpr double kExactDistance = 1e-4;
/// The log of the number of wrong poses that settle apart from each other.
constexpr double kWrongPoses = 8;
/// The log-likelihoods of two equally right poses differ by up to this many times the root of the spare
/// points.
constexpr double kTwinSpread = 2.5;

struct Touch {
  Point place;
  DiscSurface::Offset offset;
};

/// The nearest points, as many as are best explained by one level of noise.
struct Inliers {
  std::size_t count = 0;
  double noise = 0, log_ratio = -HUGE_VAL;
};

Inliers choose_inliers(const std::vector<Touch>& nearest_first, int freedom, double radius,
                       double least_noise) {
  const std::size_t total = nearest_first.size(), fewest = total - total / SparsePair::kPointsPerStray;
  Inliers best;
  double squares = 0;
  for (std::size_t count = 1; count <= total; ++count) {
    squares += std::pow(nearest_first[count - 1].offset.distance, 2);
    if (count < fewest) continue;
    const double spare = std::max(1.0, static_cast<double>(count) - freedom);
    const double noise = std::sqrt(squares / spare + least_noise * least_noise);
    const double ratio = spare * std::log(kChanceDistance * radius / noise) -
                         log_choices(static_cast<double>(total), static_cast<double>(count));
    if (ratio > best.log_ratio) best = {count, noise, ratio};
  }
  return best;
}

}  // namespace

Candidate SparseEvidence::assess(const Pose& pose) const {
  const CloudPair& clouds = pair_.clouds;
  std::vector<Touch> touches;
  for (const Point& probe : pair_.probes) touches.push_back({pose * probe, pair_.offset_of(pose * probe)});
  std::stable_sort(touches.begin(), touches.end(),
                   [](const Touch& a, const Touch& b) { return a.offset.distance < b.offset.distance; });
  const int freedom =
      clouds.motion.degrees_of_freedom() - (clouds.shape_dimension < clouds.motion.dimension ? 3 : 0);
  const double radius = clouds.motion.scale_of(pose) * pair_.spread.radius();
  const double target_noise = clouds.target_cloud.triangles.empty() ? pair_.fine->noise / 2 : 0;
  const Inliers inliers =
      choose_inliers(touches, freedom, radius, std::max(kExactDistance * radius, target_noise));

  Candidate candidate;
  candidate.pose = pose;
  const auto total = static_cast<double>(touches.size());
  candidate.score = (inliers.log_ratio - kWrongPoses) * kSureLead /
                    (kTwinSpread * std::sqrt(std::max(1.0, total - freedom)));
  candidate.fits = candidate.score > 0;
  candidate.decisive = candidate.clean =
      candidate.score > 2 * kSureLead && inliers.noise < kLookAlikeDistance * radius;
  candidate.marginal = !candidate.decisive;
  candidate.guess_credit = candidate.decisive ? 2 * kSureLead : 0;
  candidate.overlap = static_cast<double>(inliers.count) / total;

  Stiffness stiffness(pose * pair_.spread.centroid);
  touches.resize(inliers.count);
  for (const auto& [place, offset] : touches) {
    // The noise in the coarse discs' normals is another, but at a sharp edge they are wrong.
    constexpr double kAgreeing = 0.9;
    const Point coarse = pair_.coarse->offset_of(place).normal;
    const double agreement = coarse.dot(offset.normal);
    const Point other =
        std::abs(agreement) > kAgreeing ? Point(std::copysign(1.0, agreement) * coarse) : offset.normal;
    stiffness.add(place.cast<float>(), offset.normal.cast<float>(), other.cast<float>(), 1);
    candidate.rmse += offset.distance * offset.distance;
  }
  candidate.pinned = stiffness.motions(clouds.motion, clouds.shape_dimension).front().resistance >
                     Stiffness::kLeastResistance;
  candidate.rmse = std::sqrt(candidate.rmse / static_cast<double>(touches.size()));
  candidate.inlier_distance = std::max(kExactDistance * radius, touches.back().offset.distance);
  return candidate;
}

bool are_twins(const SparsePair& pair, const Pose& first, const Pose& second) {
  constexpr std::size_t kTried = 1000, kMostOff = kTried / 200;
  const Pose symmetry = second * inverted(first);
  // Two fits of a few points agree only so far, and less far away from them.
  const double reach = 2 * pair.fine->gap + 2 * kLookAlikeDistance * pair.spread.radius();
  std::size_t off = 0;
  for (const int index : spaced_indices(pair.fine->points.size(), kTried))
    off += pair.fine->tree.nearest_within(symmetry * pair.fine->points[index], reach) < 0 ? 1 : 0;
  return off <= kMostOff;
}

}  // namespace pcl::concave
