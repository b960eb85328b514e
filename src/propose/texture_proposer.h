#pragma once

#include "problem/texture_pair.h"
#include "propose/proposer.h"

namespace pcl::concave {

/// Poses that lay a few edges of the source's texture on alike ones of the target's.
///
/// A surfel's normal and its gradient make a frame, so each match of the patterns around two gives a whole
/// pose. Those that most other matches agree with are proposed.
class TextureProposer final : public Proposer {
 public:
  explicit TextureProposer(const TexturePair& textures) : textures_(textures) {}

  std::vector<Pose> propose(int round, Random& random) override;

  /// The contrasts on four rings of eight places.
  static constexpr int kRings = 4, kSpokes = 8;
  struct Keypoint {
    /// The columns of `frame` are along the gradient, across it, and the normal.
    Eigen::Vector3f point;
    Eigen::Matrix3f frame;
    Eigen::Matrix<float, kRings * kSpokes, 1> pattern;
  };

 private:
  void find_edges();

  const TexturePair& textures_;
  bool has_edges_ = false;
  /// The source's surfels that lie on edges and have not been tried.
  std::vector<int> waiting_;
  std::vector<Keypoint> targets_;
};

}  // namespace pcl::concave
