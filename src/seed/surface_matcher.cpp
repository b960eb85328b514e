#include <algorithm>

#include "judge/surface_evidence.h"
#include "prepare/voxel_sizes.h"
#include "propose/pair_votes.h"
#include "refine/surface_refinement.h"
#include "seed/matcher.h"
#include "support/random.h"

namespace pcl::concave {
namespace {

/// Patches of random points are thicker than these, in 2D and in 3D, and those of noisy scans thinner.
constexpr double kThickestCurve = 0.36;
constexpr double kThickestSurface = 0.62;

struct Round {
  /// Target surfels that vote, when the clouds are of one size and the scale is known.
  double references;
  /// Seeds that are polished fully.
  std::size_t finalists;
  /// The spacing of the surfels, in coarse voxels, and the longest pair, in source radii.
  double spacing, longest;
  /// Steps of the ladder of scales to each side of the likely one.
  int rungs;
};
/// Most pairs are settled by the first. The last looks closer, for overlaps too small to hold long pairs.
constexpr Round kRounds[] = {
    {48, 10, 1, 1.5, 3}, {144, 20, 1, 1.5, 6}, {432, 40, 1, 1.5, 12}, {900, 60, 0.65, 0.7, 12}};
/// Voting survives a scale that is off by half of this.
constexpr double kRung = 1.08;
/// Bounds the table of shapes for a source with a long thin tail.
constexpr double kMostSteps = 200;

constexpr std::size_t kFewProbes = 200;
constexpr std::size_t kManyProbes = 1000;
/// A vote is off by up to a coarse voxel, a rough polish by a fine one, and a shaken pose by less.
constexpr Schedule kRough = {4, 3.5, 1.5};
constexpr Schedule kFull = {8, 1.8, 0.6};
constexpr Schedule kHeld = {12, 1.8, 0.6, true};
constexpr Schedule kNarrow = {10, 0.5, 0.3};
constexpr std::size_t kShakenLeaders = 2;
constexpr int kShakes = 12;
constexpr double kShakeVoxels = 0.4;

class SurfaceMatcher final : public Matcher {
 public:
  SurfaceMatcher(const MatcherInput& input, const VoxelSizes& sizes, Surface source, Surface target)
      : input_(input),
        sizes_(sizes),
        source_(std::move(source)),
        target_(std::move(target)),
        few_probes_(source_.probes(kFewProbes)),
        many_probes_(source_.probes(kManyProbes)),
        evidence_(source_, target_, input.motion, input.shape_dimension),
        random_(input.seed) {}

  int rounds() const override { return std::size(kRounds); }

  std::vector<Candidate> propose(int round) override {
    std::vector<Candidate> seeds = voted_seeds(round);
    keep_distinct(seeds, few_probes_.spread, sizes_.coarse, seeds.size());
    if (round == 0) {
      for (const Pose& pose :
           AxisProposer(many_probes_.spread, Spread(input_.target), input_.motion).propose(0, random_)) {
        seeds.push_back({pose});
      }
    }
    const Motion plain = input_.motion.without_stretch();
    replace_each(seeds, input_.control, [&](const Pose& seed) {
      const Pose pose = polish_on_surface(few_probes_, target_, plain, seed, kRough);
      return Candidate{pose, evidence_.glance(few_probes_.surfels, pose)};
    });
    keep_distinct(seeds, few_probes_.spread, sizes_.coarse, kRounds[round].finalists);
    replace_each(seeds, input_.control, [&](const Pose& seed) { return polish(seed); });
    if (round > 0) add_shaken_leaders(seeds);
    return seeds;
  }

  Candidate assess(const Pose& pose) const override { return evidence_.assess(pose); }

  Candidate polish(const Pose& pose) const override {
    const Candidate free = assess(polish_on_surface(many_probes_, target_, input_.motion, pose, kFull));
    if (free.pinned || !free.fits) return free;
    const Candidate held = assess(polish_on_surface(many_probes_, target_, input_.motion, pose, kHeld));
    return held.fits ? held : free;
  }

  std::vector<Candidate> slides(const Pose& pose, double distance) const override {
    const PlaneFit fit = fit_probes(many_probes_, target_, input_.motion, pose, sizes_.fine);
    std::vector<Candidate> slid = {{fit.slide(pose, distance)}, {fit.slide(pose, -distance)}};
    replace_each(slid, input_.control, [&](const Pose& start) { return polish(start); });
    return slid;
  }

  Refined refine(const Pose& pose, const RefinementOptions& options) const override {
    return refine_on_points({input_.source, source_}, {input_.target, target_}, input_.motion, pose,
                            !assess(pose).pinned, options, input_.control);
  }

 private:
  /// A wide polish can glue together the two sides of a thin part, each seen by one scan, and so settle a
  /// little beside the true pose. Narrow polishes from all around it find that pose again.
  void add_shaken_leaders(std::vector<Candidate>& candidates) {
    keep_distinct(candidates, few_probes_.spread, sizes_.coarse, candidates.size());
    std::vector<Candidate> shaken;
    for (std::size_t rank = 0; rank < std::min(kShakenLeaders, candidates.size()); ++rank) {
      const Pose& pose = candidates[rank].pose;
      const PlaneFit fit = fit_probes(many_probes_, target_, input_.motion, pose, sizes_.fine);
      for (int shake = 0; shake < kShakes; ++shake)
        shaken.push_back({fit.shake(pose, kShakeVoxels * sizes_.fine, random_)});
    }
    replace_each(shaken, input_.control, [&](const Pose& start) {
      return assess(polish_on_surface(many_probes_, target_, input_.motion, start, kNarrow));
    });
    candidates.insert(candidates.end(), shaken.begin(), shaken.end());
  }

  std::vector<double> scales_for(int round) const {
    const Motion& motion = input_.motion;
    if (!motion.has_scale()) return {sizes_.likely_scale};
    std::vector<double> scales;
    for (int rung = -kRounds[round].rungs; rung <= kRounds[round].rungs; ++rung) {
      // Every other round tries the scales between those of the one before.
      const double scale = sizes_.likely_scale * std::pow(kRung, rung + 0.5 * (round % 2));
      const double allowed = std::clamp(scale, motion.min_scale, motion.max_scale);
      if (std::max(scale / allowed, allowed / scale) < kRung) scales.push_back(allowed);
    }
    return scales;
  }

  std::vector<Candidate> voted_seeds(int round) {
    const Round& plan = kRounds[round];
    const double step = std::max(sizes_.fine, plan.spacing * sizes_.coarse) / sizes_.likely_scale;
    const Surfels source = source_.coarsened(step);
    if (round == 0 || plan.spacing != kRounds[round - 1].spacing) {
      const double longest = std::min(plan.longest * many_probes_.spread.radius(), kMostSteps * step);
      votes_.emplace(source, step, longest, input_.motion, input_.control);
    }
    std::vector<Candidate> seeds;
    const std::vector<double> scales = scales_for(round);
    for (const double scale : scales) {
      if (input_.control.interrupted()) break;
      const PairVotes::Cloud target(target_.coarsened(step * scale));
      // In a larger scene, fewer of the references fall on the source's place.
      const double crowding =
          std::max(1.0, static_cast<double>(target.surfels.size()) / static_cast<double>(source.size()));
      std::vector<int> references = random_.permutation(target.surfels.size());
      references.resize(std::min(references.size(), static_cast<std::size_t>(plan.references * crowding /
                                                                             std::sqrt(scales.size()))));
      std::vector<std::array<PairVotes::Peak, 2>> peaks(references.size());
      input_.control.for_each(references.size(), [&](std::size_t index) {
        if (!input_.control.interrupted()) peaks[index] = votes_->vote(target, references[index], scale);
      });
      for (const auto& both_signs : peaks) {
        for (const PairVotes::Peak& peak : both_signs) {
          if (peak.votes > 0) seeds.push_back({peak.pose, peak.votes});
        }
      }
    }
    return seeds;
  }

  MatcherInput input_;
  VoxelSizes sizes_;
  Surface source_, target_;
  Probes few_probes_, many_probes_;
  SurfaceEvidence evidence_;
  Random random_;
  std::optional<PairVotes> votes_;
};

}  // namespace

std::unique_ptr<Matcher> make_surface_matcher(const MatcherInput& input, Thin required) {
  const VoxelSizes sizes(input.source, input.target, input.motion, input.shape_dimension, input.control);
  auto [source, target] =
      make_surfaces({&input.source, &input.target}, {sizes.fine / sizes.likely_scale, sizes.fine},
                    input.shape_dimension, input.control);
  const double thickest = input.shape_dimension == 2 ? kThickestCurve : kThickestSurface;
  if (required == Thin::Most && std::max(source.thickness, target.thickness) > thickest) return nullptr;
  if (required == Thin::NearlyAll && std::max(source.clutter_thickness, target.clutter_thickness) > thickest)
    return nullptr;
  return std::make_unique<SurfaceMatcher>(input, sizes, std::move(source), std::move(target));
}

}  // namespace pcl::concave
