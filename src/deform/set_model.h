// Two sets in which single points correspond: the paper's regularised linear model with one-to-one matching.

#pragma once

#include "deform/gain_matching.h"
#include "deform/task.h"

namespace pcl::concave {

struct SetFit : WarpFound {
  Stiffness stiffness;
  /// The variance of the noise in each coordinate.
  double noise = 0;
  /// Where the other pairs put each source point, and with what variance. A wrong pair cannot confirm itself
  /// so.
  Vectors forecasts;
  Eigen::VectorXf doubts;
  /// For each source point the odds that it has a partner, and the share of the targets that have one.
  Eigen::VectorXf chances;
  double share_matched = 0;
};

class SetModel {
 public:
  static constexpr int kFullRank = 100;

  explicit SetModel(const WarpTask& task);

  SetFit start_at(const Pose& pose) const;
  /// Soft steps with so many modes, while the noise falls from one deviation to another.
  void anneal(SetFit& fit, double from, double to, int steps, int rank) const;
  /// Soft steps that also learn the noise, the stiffness and where the sets overlap.
  void learn(SetFit& fit, int steps, int rank) const;
  /// Gives each its likeliest matching, bends it to that, and sets its evidence.
  void settle(std::vector<SetFit>& fits, int rank, bool learns) const;

  const Basis basis;
  const Vectors sources, targets;
  const Eigen::MatrixXf modes;
  const Eigen::VectorXf densities;

 private:
  /// What a matching says of each source point: how surely it has a partner, and where that is. The scatter
  /// is the sum of the variances of those places.
  struct Pulls {
    Eigen::VectorXf weights;
    Vectors places;
    double scatter = 0;
  };
  PairOdds odds_of(const SetFit& fit, double least) const;
  Pulls soft_pulls(const SetFit& fit) const;
  Pulls pulls_of(const SetFit& fit) const;
  /// Returns the log of the pulls' marginal likelihood.
  double bend(SetFit& fit, const Pulls& pulls, int rank, bool learns) const;
  void learn_overlap(SetFit& fit, const Eigen::VectorXf& weights) const;

  const WarpTask& task_;
  /// How much each source point is a neighbour of each other.
  Eigen::MatrixXf nearness_;
  Eigen::ArrayXf log_densities_;
};

}  // namespace pcl::concave
