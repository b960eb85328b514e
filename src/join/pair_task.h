// The work that a join does on one pair of scans. It depends on nothing else, so it can run anywhere. These
// types are plain bytes for that reason.

#pragma once

#include <optional>

#include "cloud/scan.h"
#include "decide/features.h"
#include "join/pose_graph.h"

namespace pcl::concave {

/// The options that are the same for all pairs.
struct PairSettings {
  Model model;
  bool ignore_colour;
  std::uint64_t seed;
  Calibration calibration;
};

struct PairTask {
  enum class Kind {
    /// The first round of the default search, and all of its rounds.
    ShortSearch,
    FullSearch,
    /// Refinement on the scans' own points.
    Fit
  };

  std::size_t source, target;
  Kind kind;
  /// A fit needs one.
  std::optional<Transform> guess = std::nullopt;
};

struct PairOutcome {
  struct Found {
    Transform pose;
    Features features;
    double log_odds;
    /// What it gains by being the guess.
    double credit;
  };
  static constexpr std::size_t kMostFound = 4;

  /// The likeliest first, and zeros after the last. There is none if the task was interrupted.
  std::array<Found, kMostFound> found{};
  std::size_t count = 0;
  /// Of the first.
  double probability = 0;
  /// Of a fit, as in Result.
  std::array<double, 36> covariance{};
  std::array<double, 3> centre{};
  /// Of a fit, as in Uncertainty.
  double excess = 1;
  /// Of a fit: the mean products of its contacts' slopes to a small motion, and of their residuals.
  std::array<double, 64> moments{};

  /// The RMS residual that a fit's contacts have after a small motion.
  double rmse_after(const Vector7& motion) const;
};

PairOutcome run_pair_task(const PairTask& task, const SharedScan& source, const SharedScan& target,
                          const PairSettings& settings, const Control& control);

}  // namespace pcl::concave
