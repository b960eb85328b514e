#include <algorithm>

#include "prepare/voxels.h"
#include "refine/surface_refinement.h"
#include "seed/matcher.h"
#include "seed/pair_votes.h"
#include "support/random.h"
#include "verdict/surface_evidence.h"

namespace pcl::concave {
namespace {

struct VoxelSizes {
  /// In the target's units: for voting, and for scoring.
  double coarse, fine;
  /// The scale at which the two clouds cover the same area, within the allowed range.
  double likely_scale;
};

VoxelSizes choose_voxel_sizes(const MatcherInput& input) {
  const double wanted = input.shape_dimension == 2 ? 120 : 900;
  struct Side {
    double typical, coarsest, finest;
  } sides[2];
  input.control.for_each(2, [&](std::size_t side) {
    const Points& points = side == 0 ? input.source : input.target;
    const double most = 0.7 * static_cast<double>(points.size());
    const double count = std::min(wanted, most);
    const double size = voxel_size_for(points, count);
    const double typical = size * std::pow(count / wanted, 1.0 / (input.shape_dimension - 1));
    sides[side] = {typical, 2 * size, most < 10 * wanted ? voxel_size_for(points, most) : 0};
  });
  const double scale =
      std::clamp(sides[1].typical / sides[0].typical, input.motion.min_scale, input.motion.max_scale);
  const double smaller = std::min(scale * sides[0].typical, sides[1].typical);
  const double larger = std::max(scale * sides[0].typical, sides[1].typical);
  double coarse = std::min(std::sqrt(smaller * larger), 1.8 * smaller);
  coarse = std::max({coarse, larger / 6, scale * sides[0].typical / 1.5});
  const double fine = std::max({coarse / 2.5, scale * sides[0].finest, sides[1].finest});
  return {std::max(coarse, fine), fine, scale};
}

class SurfaceMatcher final : public Matcher {
 public:
  SurfaceMatcher(const MatcherInput& input, const VoxelSizes& sizes, Surface source, Surface target)
      : input_(input),
        sizes_(sizes),
        source_(std::move(source)),
        target_(std::move(target)),
        plain_motion_(input.motion.without_stretch()),
        few_probes_(source_.probes(200)),
        many_probes_(source_.probes(1000)),
        evidence_(source_, target_, input.motion, input.shape_dimension),
        random_(input.seed) {}

  int rounds() const override { return 4; }

  std::vector<Candidate> propose(int round) override {
    std::vector<Candidate> seeds = voted_seeds(round);
    const std::size_t voted = seeds.size();
    keep_distinct(seeds, few_probes_.spread, sizes_.coarse, voted);
    if (round == 0) {
      for (const Pose& pose : principal_axis_poses(many_probes_.spread, Spread(input_.target), input_.motion)) {
        seeds.push_back({pose});
      }
    }
    input_.control.for_each(seeds.size(), [&](std::size_t index) {
      if (input_.control.interrupted()) return void(seeds[index].score = 0);
      Pose& pose = seeds[index].pose;
      pose = polish_on_surface(few_probes_, target_, plain_motion_, pose, 4, 3.5 * sizes_.fine, 1.5 * sizes_.fine);
      seeds[index].score = evidence_.glance(few_probes_.surfels, pose);
    });
    keep_distinct(seeds, few_probes_.spread, sizes_.coarse, input_.control.interrupted() ? 1 : static_cast<std::size_t>(10) << round);
    input_.control.for_each(seeds.size(), [&](std::size_t index) { seeds[index] = polish(seeds[index].pose); });
    if (round > 0) shake_leaders(seeds);
    return seeds;
  }

  Candidate assess(const Pose& pose) const override { return evidence_.assess(pose); }

  Candidate polish(const Pose& pose) const override {
    return assess(polish_on_surface(many_probes_, target_, input_.motion, pose, 8, 1.8 * sizes_.fine, 0.6 * sizes_.fine));
  }

  std::vector<Candidate> slides(const Pose& pose, double distance) const override {
    const PlaneFit fit = fit_probes(many_probes_, target_, input_.motion, pose, sizes_.fine);
    std::vector<Candidate> found(2);
    input_.control.for_each(
        2, [&](std::size_t side) { found[side] = polish(fit.slide(pose, side == 0 ? distance : -distance)); });
    return found;
  }

  Refined refine(const Pose& pose, const RefinementOptions& options) const override {
    return refine_on_points({input_.source, source_}, {input_.target, target_}, input_.motion, pose, options,
                            input_.control);
  }

 private:
  /// A wide polish can glue together the two sides of a thin part, each seen by one scan, and so settle a
  /// little beside the true pose. Narrow polishes from all around it find that pose again.
  void shake_leaders(std::vector<Candidate>& candidates) {
    keep_distinct(candidates, few_probes_.spread, sizes_.coarse, candidates.size());
    std::vector<Candidate> shaken;
    for (std::size_t rank = 0; rank < std::min<std::size_t>(2, candidates.size()); ++rank) {
      const Pose& pose = candidates[rank].pose;
      const PlaneFit fit = fit_probes(many_probes_, target_, input_.motion, pose, sizes_.fine);
      for (int shake = 0; shake < 12; ++shake) shaken.push_back({fit.shake(pose, 0.4 * sizes_.fine, random_)});
    }
    input_.control.for_each(shaken.size(), [&](std::size_t index) {
      if (input_.control.interrupted()) return;
      shaken[index] = assess(polish_on_surface(many_probes_, target_, input_.motion, shaken[index].pose, 10, 0.5 * sizes_.fine, 0.3 * sizes_.fine));
    });
    candidates.insert(candidates.end(), shaken.begin(), shaken.end());
  }

  /// The scales at which to vote, likeliest first.
  std::vector<double> scales_for(int round) const {
    const Motion& motion = input_.motion;
    if (!motion.has_scale()) return {sizes_.likely_scale};
    std::vector<double> scales;
    const double step = 1.08;
    const int reach = 3 << round;
    for (int at = -reach; at <= reach; ++at) {
      const double scale = sizes_.likely_scale * std::pow(step, at + 0.5 * (round % 2));
      if (scale < motion.min_scale / std::sqrt(step) || scale > motion.max_scale * std::sqrt(step)) continue;
      scales.push_back(std::clamp(scale, motion.min_scale, motion.max_scale));
    }
    return scales;
  }

  std::vector<Candidate> voted_seeds(int round) {
    // The last round looks closer, for overlaps too small to hold many coarse pairs.
    const bool close = round == rounds() - 1;
    const double step = std::max(sizes_.fine, sizes_.coarse * (close ? 0.65 : 1)) / sizes_.likely_scale;
    const Surfels source = source_.coarsened(step);
    if (round == 0 || close) {
      const double longest = std::min((close ? 0.7 : 1.5) * many_probes_.spread.radius(), 200 * step);
      votes_.emplace(source, step, longest, input_.motion, input_.control);
    }
    std::vector<Candidate> seeds;
    const std::vector<double> scales = scales_for(round);
    for (const double scale : scales) {
      const PairVotes::Cloud target(target_.coarsened(step * scale));
      const double crowding = std::max(1.0, static_cast<double>(target.surfels.size()) / static_cast<double>(source.size()));
      const double wanted = 48 * std::pow(3, round) * crowding / std::sqrt(scales.size());
      std::vector<int> references = random_.permutation(target.surfels.size());
      references.resize(std::min(references.size(), static_cast<std::size_t>(wanted)));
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
  Motion plain_motion_;
  Probes few_probes_, many_probes_;
  SurfaceEvidence evidence_;
  Random random_;
  std::optional<PairVotes> votes_;
};

}  // namespace

std::unique_ptr<Matcher> make_surface_matcher(const MatcherInput& input, bool only_if_thin) {
  const VoxelSizes sizes = choose_voxel_sizes(input);
  Surface surfaces[2];
  input.control.for_each(2, [&](std::size_t side) {
    surfaces[side] = side == 0 ? make_surface(input.source, sizes.fine / sizes.likely_scale, input.shape_dimension)
                               : make_surface(input.target, sizes.fine, input.shape_dimension);
  });
  if (only_if_thin && std::max(surfaces[0].thickness, surfaces[1].thickness) > (input.shape_dimension == 2 ? 0.36 : 0.62)) return nullptr;
  return std::make_unique<SurfaceMatcher>(input, sizes, std::move(surfaces[0]), std::move(surfaces[1]));
}

}  // namespace pcl::concave
