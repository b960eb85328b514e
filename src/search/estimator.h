#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "decide/decision.h"
#include "decide/thresholds.h"
#include "search/full_resolution.h"
#include "search/toolkit.h"

namespace pcl::concave {

/// Composes proposing, refining and judging.
class Strategy {
 public:
  Strategy(Toolkit toolkit, const Problem& problem, std::uint64_t seed)
      : toolkit_(std::move(toolkit)), problem_(problem), random_(seed) {}

  int rounds() const { return static_cast<int>(toolkit_.rounds.size()); }
  /// The round's best poses, refined and scored.
  std::vector<Hypothesis> play_round(int round);

  /// Whether a budget has kept a round from trying all that it called for.
  bool was_cut_short() const;

  /// Scores a pose as it stands.
  Hypothesis assess(const Pose& pose) const;
  std::vector<Hypothesis> assess_each(const std::vector<Pose>& poses) const;
  /// Settles a pose into the nearest good fit, then scores it.
  Hypothesis refine(const Pose& pose) const;
  std::vector<Hypothesis> refine_each(const std::vector<Pose>& poses) const;
  /// What poses all around this one settle into.
  std::vector<Hypothesis> perturb(const Pose& pose);
  bool sees_surfaces() const { return toolkit_.surfaces != nullptr; }
  bool sees_few_on_surface() const { return toolkit_.sparse != nullptr; }
  /// Adds what the scanners saw through to the evidence. False if that changes no score.
  bool look_around() { return toolkit_.surfaces && toolkit_.surfaces->look_around(); }
  /// Poses at least `distance` away that fit as well if the clouds can slide along each other.
  std::vector<Hypothesis> slides(const Pose& pose, double distance) const;
  /// What the clouds' details make of the leading poses, if they are needed and tell any more.
  std::optional<Shortlist> look_closely(const HypothesisSet& standings) const;
  /// Whether the poses differ by a symmetry of either cloud, which may be a reflection.
  bool are_twins(const Pose& first, const Pose& second) const;
  /// If it `may_centre`, a pose that has play on a closed model first goes to the middle of that.
  FinalFit final_fit(const Pose& pose, const RefinementOptions& options, bool may_centre = false) const;
  /// The same, but leaving the pose where it is.
  FinalFit measure(const Pose& pose) const;

 private:
  double unit_under(const Pose& pose) const { return problem_.swapped ? problem_.motion.scale_of(pose) : 1; }
  Hypothesis restored(Hypothesis candidate) const;
  std::vector<Hypothesis> restored(std::vector<Hypothesis> candidates) const;

  // These work on the toolkit's side.
  void gather(const std::vector<std::unique_ptr<Proposer>>& proposers, int round, std::vector<Pose>& poses);
  std::vector<Pose> screen(const std::vector<Pose>& poses, std::size_t finalists) const;
  Hypothesis settle(const Pose& pose) const;
  std::vector<Hypothesis> settle_each(const std::vector<Pose>& poses) const;
  void add_perturbed(std::vector<Hypothesis>& candidates, std::size_t leaders);

  Toolkit toolkit_;
  const Problem& problem_;
  Random random_;
};

}  // namespace pcl::concave
