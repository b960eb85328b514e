#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "model/motion.h"
#include "support/distinct_poses.h"
#include "surface/surface.h"

namespace pcl::concave {

/// Poses for surfaces, by voting on point-pair features (Drost, Ulrich, Navab and Ilic, 2010).
///
/// Every pair of source surfels is filed under its shape. A target surfel then looks up each pair that it
/// is part of, and each source pair of the same shape votes for a partner and a turn about the normal.
class PairFeatureTable {
 public:
  /// Distances are compared in steps of `step`, up to `longest`.
  PairFeatureTable(Surfels source, double step, double longest, const Control& control);

  std::size_t size() const { return frames_.size(); }

  /// The best supported poses that lay a source surfel on target[reference], with their votes: at most one
  /// for each sign of its normal. The source is taken to be `scale` times as large, and only its pairs up to
  /// `longest` vote.
  std::vector<ScoredPose> vote(const SurfelSample& target, int reference, double scale, double longest,
                               const Motion& motion) const;

 private:
  struct Shape {
    std::uint32_t first_entry;
    std::uint16_t entries, weight;
  };

  void file(const std::vector<std::vector<std::int32_t>>& pairs_of, const Control& control);
  /// For each source surfel and each turn, in memory that this thread reuses.
  const LaneVector<std::uint16_t>& count_votes(const std::vector<std::int32_t>& pairs) const;

  ScoredPose highest_peak(const LaneVector<std::uint16_t>& tally, const Eigen::Matrix3f& frame,
                          const Eigen::Vector3f& point, double scale, const Motion& motion) const;

  SurfelSample source_;
  std::vector<Eigen::Matrix3f> frames_;
  float step_, longest_;

  std::vector<Shape> shapes_;
  /// Each has a negated angle in its top byte, and a surfel below.
  std::unique_ptr<std::uint32_t[]> entries_;
};

}  // namespace pcl::concave
