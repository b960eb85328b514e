#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "model/motion.h"
#include "prepare/surface.h"
#include "support/lanes.h"

namespace pcl::concave {

/// Seeds for surfaces, by voting with oriented pairs (Drost, Ulrich, Navab and Ilic, 2010).
///
/// Every pair of source surfels is filed under its shape. A target surfel then looks up each pair that it
/// is part of, and each source pair of the same shape votes for a partner and a turn about the normal.
class PairVotes {
 public:
  struct Peak {
    Pose pose = Pose::Identity();
    float votes = 0;
  };

  /// Surfels, also laid out for the SIMD code.
  struct Cloud {
    explicit Cloud(Surfels all);
    Surfels surfels;
    PointColumns points, normals;
  };

  /// Distances are compared in steps of `step`, up to `longest`.
  PairVotes(Surfels source, double step, double longest, const Motion& motion, const Control& control);

  /// The best supported pose that lays a source surfel on target[reference], for each sign of its normal.
  /// The source is taken to be `scale` times as large. Peaks without votes mean that nothing matched.
  std::array<Peak, 2> vote(const Cloud& target, int reference, double scale) const;

 private:
  void cast_votes(std::int32_t pair, std::uint32_t phase, std::uint16_t* tally) const;
  Peak highest_peak(const std::vector<std::uint16_t>& tally, const Eigen::Matrix3f& frame,
                    const Eigen::Vector3f& point, double scale) const;

  Cloud source_;
  std::vector<Eigen::Matrix3f> frames_;
  float step_, longest_;
  Motion motion_;
  /// The entries of shape s run from starts_[s] to starts_[s + 1]. Each is a surfel above an angle's byte.
  std::vector<std::uint32_t> starts_;
  std::unique_ptr<std::uint32_t[]> entries_;
};

}  // namespace pcl::concave
