#include "propose/vote_proposer.h"

#include <algorithm>

namespace pcl::concave {
namespace {

struct Ballot {
  /// Target surfels that vote, when the clouds are of one size and the scale is known.
  double references;
  /// The spacing of the surfels, in coarse voxels, and the longest pair, in source radii.
  double spacing, longest;
  /// Steps of the ladder of scales to each side of the likely one.
  int rungs;
};
/// One for each round. Most pairs are settled by the first. The last looks closer, for overlaps too small to
/// hold long pairs.
constexpr Ballot kBallots[] = {{48, 1, 1.5, 3}, {144, 1, 1.5, 6}, {432, 1, 1.5, 12}, {900, 0.65, 0.7, 12}};
/// Voting survives a scale that is off by half of this.
constexpr double kRung = 1.08;
/// Bounds the table of shapes for a source with a long thin tail.
constexpr double kMostSteps = 200;

}  // namespace

std::vector<Pose> VoteProposer::propose(int round, Random& random) {
  if (round >= static_cast<int>(std::size(kBallots))) return {};
  std::vector<ScoredPose> peaks = collect_peaks(round, random);
  keep_distinct(peaks, surfaces_.few_probes.spread, surfaces_.sizes.coarse);
  return poses_of(peaks);
}

std::vector<double> VoteProposer::scales_for(int round) const {
  const Motion& motion = surfaces_.clouds.motion;
  if (!motion.has_scale()) return {surfaces_.sizes.likely_scale};
  std::vector<double> scales;
  for (int rung = -kBallots[round].rungs; rung <= kBallots[round].rungs; ++rung) {
    // Every other round tries the scales between those of the one before.
    const double scale = surfaces_.sizes.likely_scale * std::pow(kRung, rung + 0.5 * (round % 2));
    const double allowed = std::clamp(scale, motion.min_scale, motion.max_scale);
    if (std::max(scale / allowed, allowed / scale) < kRung) scales.push_back(allowed);
  }
  return scales;
}

std::vector<ScoredPose> VoteProposer::collect_peaks(int round, Random& random) {
  const Control& control = surfaces_.clouds.control;
  const Ballot& plan = kBallots[round];
  const double step =
      std::max(surfaces_.sizes.fine, (round == 0 ? 1.0 : plan.spacing) * surfaces_.sizes.coarse) /
      surfaces_.sizes.likely_scale;
  const Surfels source = surfaces_.source.coarsened(step);
  if (round == 0 || (round == 1 && 1.0 != 1) || plan.spacing != kBallots[round - 1].spacing) {
    const double longest = std::min(plan.longest * surfaces_.many_probes.spread.radius(), kMostSteps * step);
    votes_.emplace(source, step, longest, surfaces_.clouds.motion, control);
  }
  std::vector<ScoredPose> seeds;
  const std::vector<double> scales = scales_for(round);
  for (const double scale : scales) {
    if (control.interrupted()) break;
    const Probes target(surfaces_.target.coarsened(step * scale));
    // In a larger scene, fewer of the references fall on the source's place.
    const double crowding =
        std::max(1.0, static_cast<double>(target.surfels.size()) / static_cast<double>(source.size()));
    std::vector<int> references = random.permutation(target.surfels.size());
    references.resize(std::min(
        references.size(), static_cast<std::size_t>(plan.references * crowding / std::sqrt(scales.size()))));
    std::vector<std::array<PairVotes::Peak, 2>> peaks(references.size());
    control.for_each(references.size(), [&](std::size_t index) {
      if (!control.interrupted()) peaks[index] = votes_->vote(target, references[index], scale);
    });
    for (const auto& both_signs : peaks) {
      for (const PairVotes::Peak& peak : both_signs) {
        if (peak.votes > 0) seeds.push_back({peak.pose, peak.votes});
      }
    }
  }
  return seeds;
}

}  // namespace pcl::concave
