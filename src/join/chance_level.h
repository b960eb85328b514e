#pragma once

#include <pcl/concave/calibration.h>

#include "decide/hypothesis.h"
#include "join/pair_task.h"

namespace pcl::concave {

/// The second pose of a search is nearly always wrong, so those of many searches show what odds chance
/// reaches among these scans. Around a symmetric thing or along a motorway, that is far more than in most
/// scenes.
class ChanceLevel {
 public:
  void add(const PairOutcome& search, const Calibration& calibration);
  /// The log odds that this share of the searches reach, of those like a pose's own. They are zero or more.
  /// If there were under `fewest` searches, the missing ones count as having found nothing.
  double reached_by(double share, std::size_t fewest, const Hypothesis& pose) const;
  /// The most that any of them reached.
  double highest(const Hypothesis& pose) const;

 private:
  struct Searches {
    std::size_t count = 0;
    /// The log odds that are above zero, the highest first: of the shapes, of those less the textures'
    /// unlikeness, and of the textures.
    std::vector<double> shapes, despite_textures, textures;
  };
  /// The odds of surfaces and of single points rest on different models, so neither says anything of the
  /// other.
  std::array<Searches, 2> by_model_;
};

}  // namespace pcl::concave
