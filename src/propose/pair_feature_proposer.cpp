#include "propose/pair_feature_proposer.h"

#include <algorithm>
#include <utility>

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
/// One for each round. Most pairs are settled by the first, even though it is coarse. The last two are for
/// overlaps too small to hold long pairs.
constexpr Ballot kBallots[] = {{48, 1.4, 1.5, 3}, {144, 1, 1.5, 6}, {300, 1, 1.0, 12}, {540, 0.5, 0.35, 12}};
/// The last round for a source of a few planes, whose short pairs are all alike.
constexpr Ballot kPlainBallot = {540, 0.65, 0.6, 12};
constexpr double kFewFacets = 10;
/// A round's work is bounded, counted in source surfels for each reference. Refining its peaks costs as much
/// as these.
constexpr double kMostWork = 8e6, kWorkOfPeaks = 200;
/// Voting survives a scale that is off by half of this.
constexpr double kRung = 1.08;
/// Bounds the table of shapes for a source with a long thin tail.
constexpr double kMostSteps = 200;

double count_facets(const Surfels& surfels) {
  double count = 0;
  for (const Surfel& surfel : surfels) count += surfel.salience;
  return count;
}

/// A random order in which salient surfels tend to vote sooner, which is from the back. Small facets have the
/// noisiest normals, so they get only the root of their due.
std::vector<int> voting_order(const Surfels& surfels, Random& random) {
  std::vector<double> delays(surfels.size());
  for (std::size_t at = 0; at < surfels.size(); ++at)
    delays[at] = -std::log(1 - random.uniform()) / std::sqrt(surfels[at].salience);
  return best_first(delays);
}

/// Drops the target's surfels that the limits of the motion keep the whole source away from.
std::vector<int> within_reach(std::vector<int> order, const Surfels& surfels, const SurfacePair& surfaces,
                              double scale) {
  const Eigen::AlignedBox3d box = surfaces.source.bounds.cast<double>();
  const Motion& motion = surfaces.problem.motion;
  const double extent = scale * box.sizes().norm() / 2 * (motion.is_linear() ? Motion::kMaxStretch : 1);
  const auto is_beyond = [&](int at) {
    return !motion.limits.may_land(box.center(), surfels[at].point.cast<double>(), scale, extent);
  };
  order.erase(std::remove_if(order.begin(), order.end(), is_beyond), order.end());
  return order;
}

/// In a large scene most references lie elsewhere than the source, and their low peaks are not worth
/// refining.
void add_highest(const std::vector<std::vector<ScoredPose>>& peaks, double share,
                 std::vector<ScoredPose>& seeds) {
  std::vector<ScoredPose> all;
  for (const std::vector<ScoredPose>& of_reference : peaks)
    all.insert(all.end(), of_reference.begin(), of_reference.end());
  std::vector<int> order = best_first(all);
  order.resize(static_cast<std::size_t>(std::ceil(share * static_cast<double>(all.size()))));
  for (const int index : order) seeds.push_back(all[index]);
}

}  // namespace

std::vector<Pose> PairFeatureProposer::propose(int round, Random& random) {
  if (round >= static_cast<int>(std::size(kBallots))) return {};
  std::vector<ScoredPose> peaks = collect_peaks(round, random);
  keep_distinct(peaks, surfaces_.coarse_sample.spread, surfaces_.sizes.coarse);
  return poses_of(peaks);
}

std::vector<double> PairFeatureProposer::scales_for(int round) const {
  const Motion& motion = surfaces_.problem.motion;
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

std::vector<ScoredPose> PairFeatureProposer::collect_peaks(int round, Random& random) {
  const Control& control = surfaces_.problem.control;
  const bool is_last = round + 1 == static_cast<int>(std::size(kBallots));
  const Ballot& plan =
      is_last && count_facets(surfaces_.source.surfels) < kFewFacets ? kPlainBallot : kBallots[round];
  const double step = std::max(surfaces_.sizes.fine, plan.spacing * surfaces_.sizes.coarse);
  const double likely = surfaces_.sizes.likely_scale;
  const double longest =
      std::min(plan.longest * surfaces_.fine_sample.spread.radius(), kMostSteps * step / likely);
  if (std::exchange(step_, step) != step) {
    const Surface& source = surfaces_.source;
    table_ = source.derived.get({step / likely, longest}, [&] {
      return PairFeatureTable(source.coarsened(step / likely), step / likely, longest, control);
    });
    voters_.clear();
  }
  std::vector<ScoredPose> seeds;
  const std::vector<double> scales = scales_for(round);
  const auto sources = static_cast<double>(table_->size()), ladder = static_cast<double>(scales.size());
  for (const double scale : scales) {
    if (control.interrupted()) break;
    const Surface& surface = surfaces_.target;
    const double spacing = step * (scale / likely);
    const auto target = surface.derived.get(
        {spacing}, [&] { return SurfelSample(surface.coarsened(spacing)); }, 8);
    const auto [entry, is_new] = voters_.try_emplace(scale);
    std::vector<int>& waiting = entry->second.waiting;
    std::size_t& reachable = entry->second.count;
    if (is_new) {
      waiting = within_reach(voting_order(target->surfels, random), target->surfels, surfaces_, scale);
      reachable = waiting.size();
    }
    // In a larger scene, fewer of the references fall on the source's place.
    const double crowding = std::max(1.0, static_cast<double>(reachable) / sources);
    const std::size_t wanted =
        std::min(waiting.size(), static_cast<std::size_t>(plan.references * crowding / std::sqrt(ladder)));
    const std::size_t count =
        std::min(wanted, static_cast<std::size_t>(kMostWork / (sources + kWorkOfPeaks) / ladder));
    cut_short_ = cut_short_ || count < wanted;

    std::vector<std::vector<ScoredPose>> peaks(count);
    control.for_each(count, [&](std::size_t index) {
      if (!control.interrupted())
        peaks[index] = table_->vote(*target, waiting[waiting.size() - 1 - index], scale, longest,
                                    surfaces_.problem.motion);
    });
    waiting.resize(waiting.size() - count);
    add_highest(peaks, 1 / std::sqrt(crowding), seeds);
  }
  return seeds;
}

}  // namespace pcl::concave
