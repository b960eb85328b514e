#include "propose/texture_proposer.h"

#include <algorithm>

#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

using Eigen::Vector3f;
using Keypoint = TextureProposer::Keypoint;

/// The share of the surfels, by the strength of their gradients, that count as edges.
constexpr double kEdgeShare = 0.4;
/// Of the source in each round, and of the target.
constexpr std::size_t kKeypoints = 200, kMostTargets = 20'000;
constexpr std::size_t kProposals = 8;
/// In voxels.
constexpr float kRingStep = 1.75F;
/// A match agrees with another's pose within two voxels and this share of their distance, for the error in
/// the direction of a gradient.
constexpr float kTurnError = 0.2F;

std::vector<int> edges_of(const Texture& texture) {
  std::vector<double> slopes;
  for (const Texture::Texel& texel : texture.texels) slopes.push_back(texel.gradient.norm());
  std::vector<int> edges = best_first(slopes);
  edges.resize(static_cast<std::size_t>(kEdgeShare * static_cast<double>(edges.size())));
  while (!edges.empty() && slopes[edges.back()] == 0) edges.pop_back();
  return edges;
}

/// `side` is the sign of the normal, which a surfel does not know.
Keypoint keypoint_at(int index, float side, const Surface& surface, const Texture& texture) {
  const Surfel& surfel = surface.surfels[index];
  // The neighbours steady the direction.
  Vector3f along = texture.texels[index].gradient;
  const auto& [places, count] = surface.neighbourhoods[index];
  for (int rank = 0; rank < count; ++rank) along += texture.texels[places[rank]].gradient;
  const Vector3f normal = side * surfel.normal, across = normal.cross(along).normalized();
  Keypoint keypoint{surfel.point, {}, {}};
  keypoint.frame << across.cross(normal), across, normal;

  const auto voxel = static_cast<float>(surface.voxel);
  for (int spoke = 0; spoke < TextureProposer::kSpokes; ++spoke) {
    const auto angle = static_cast<float>(2 * M_PI * spoke / TextureProposer::kSpokes);
    const Vector3f step =
        kRingStep * voxel * (std::cos(angle) * keypoint.frame.col(0) + std::sin(angle) * across);
    for (int ring = 0; ring < TextureProposer::kRings; ++ring) {
      const Surfel* there = surface.near(surfel.point + static_cast<float>(ring + 1) * step, 2 * voxel);
      keypoint.pattern(spoke * TextureProposer::kRings + ring) =
          there != nullptr ? texture.texels[there - surface.surfels.data()].contrast : 0;
    }
  }
  keypoint.pattern.normalize();
  return keypoint;
}

struct KeypointMatch {
  Keypoint source;
  const Keypoint* target = nullptr;
  Eigen::Matrix3f rotation = Eigen::Matrix3f::Identity();
};

KeypointMatch best_match(int index, const TexturePair& textures, const std::vector<Keypoint>& targets) {
  KeypointMatch best{};
  float highest = -HUGE_VALF;
  for (const float side : {1.0F, -1.0F}) {
    const Keypoint own = keypoint_at(index, side, textures.surfaces.source, *textures.source);
    for (const Keypoint& other : targets) {
      const float likeness = own.pattern.dot(other.pattern);
      if (likeness <= highest) continue;
      highest = likeness;
      best = {own, &other, other.frame * own.frame.transpose()};
    }
  }
  return best;
}

/// The pose of all matches that agree with one, scored by their number.
ScoredPose consensus_with(const KeypointMatch& seed, const std::vector<KeypointMatch>& matches,
                          const SurfacePair& surfaces) {
  // The trace of a rotation by 30 degrees.
  constexpr float kLeastTrace = 1 + 2 * kAgreeingCosine;
  const auto voxel = static_cast<float>(surfaces.target.voxel),
             scale = static_cast<float>(surfaces.sizes.likely_scale);
  Moments moments;
  int pairs = 0;
  for (const KeypointMatch& match : matches) {
    const Vector3f arm = scale * (seed.rotation * (match.source.point - seed.source.point));
    if (seed.rotation.cwiseProduct(match.rotation).sum() < kLeastTrace ||
        (seed.target->point + arm - match.target->point).norm() > 2 * voxel + kTurnError * arm.norm())
      continue;
    // The ends of its three axes, so that even one match gives a pose.
    for (int axis = 0; axis < 3; ++axis, ++pairs) {
      const float length = TextureProposer::kRings * voxel;
      const Point from = (match.source.point + length / scale * match.source.frame.col(axis)).cast<double>(),
                  onto = (match.target->point + length * match.target->frame.col(axis)).cast<double>();
      moments.add_pair(from.data(), onto.data());
    }
  }
  if (pairs == 0) return {Pose::Identity(), 0};
  return {surfaces.problem.motion.without_stretch().fit(moments, pairs), static_cast<double>(pairs)};
}

}  // namespace

void TextureProposer::find_edges() {
  const TexturePair& textures = textures_;
  waiting_ = edges_of(*textures.source);
  std::vector<int> edges = edges_of(*textures.target);
  edges.resize(std::min(edges.size(), kMostTargets));
  targets_.resize(edges.size());
  textures.surfaces.problem.control.for_chunks(
      edges.size(), kSmallSample, [&](std::size_t begin, std::size_t end) {
        for (std::size_t at = begin; at < end; ++at)
          targets_[at] = keypoint_at(edges[at], 1, textures.surfaces.target, *textures.target);
      });
}

std::vector<Pose> TextureProposer::propose(int /*round*/, Random& random) {
  if (!std::exchange(has_edges_, true)) find_edges();
  const SurfacePair& surfaces = textures_.surfaces;
  std::vector<int> chosen;
  while (chosen.size() < kKeypoints && !waiting_.empty() && !targets_.empty()) {
    std::swap(waiting_[random.below(waiting_.size())], waiting_.back());
    chosen.push_back(waiting_.back());
    waiting_.pop_back();
  }
  std::vector<KeypointMatch> matches(chosen.size());
  surfaces.problem.control.for_each(
      chosen.size(), [&](std::size_t at) { matches[at] = best_match(chosen[at], textures_, targets_); });
  std::vector<ScoredPose> poses(matches.size());
  surfaces.problem.control.for_each(
      poses.size(), [&](std::size_t at) { poses[at] = consensus_with(matches[at], matches, surfaces); });
  keep_distinct(poses, surfaces.coarse_sample.spread, 2 * surfaces.sizes.coarse, kProposals);
  return poses_of(poses);
}

}  // namespace pcl::concave
