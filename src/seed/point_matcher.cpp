#include <algorithm>

#include "judge/point_evidence.h"
#include "prepare/voxels.h"
#include "propose/congruent_bases.h"
#include "seed/matcher.h"
#include "support/random.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kMostProbes = 1000;
/// With half the points outliers, a triangle is all inliers one time in eight. Each round doubles the bases.
constexpr std::size_t kFirstBases = 24;
constexpr int kPointRounds = 3;
constexpr std::size_t kFinalists = 16;
/// In spacings. A partner farther away is no evidence.
constexpr double kPartnerReach = 2;
/// The grid's memory grows with the cube of its resolution, so large sets get a coarser one.
constexpr std::size_t kLargeSet = 10'000;

NearestGrid grid_for(const PointSet& set, int dimension) {
  const int cells_per_spacing = set.points.size() > kLargeSet ? 2 : 5;
  return {set.points, set.median_spacing / cells_per_spacing, cells_per_spacing, dimension};
}

class PointMatcher final : public Matcher {
 public:
  explicit PointMatcher(const MatcherInput& input)
      : input_(input),
        source_(input.source, input.shape_dimension, input.control),
        target_(input.target, input.shape_dimension, input.control),
        grid_(grid_for(target_, input.shape_dimension)),
        bases_(source_, target_, grid_, input.motion, input.control),
        probes_(spaced_indices(input.source.size(), kMostProbes)),
        spread_(input.source),
        random_(input.seed) {}

  int rounds() const override { return kPointRounds; }

  std::vector<Candidate> propose(int round) override {
    std::vector<std::uint64_t> base_seeds(bases_.affordable(kFirstBases << round));
    for (std::uint64_t& seed : base_seeds) seed = random_.below(SIZE_MAX);
    std::vector<std::vector<Candidate>> found(base_seeds.size());
    input_.control.for_each(found.size(), [&](std::size_t index) {
      if (input_.control.interrupted()) return;
      const CongruentBases::Seeds seeds = bases_.try_base(base_seeds[index]);
      for (const Pose& pose : seeds.poses) found[index].push_back(grow(pose, seeds.around));
    });
    std::vector<Candidate> candidates;
    for (const auto& of_base : found) candidates.insert(candidates.end(), of_base.begin(), of_base.end());
    keep_distinct(candidates, spread_, target_.median_spacing / 2, kFinalists);
    if (round == 0) {
      for (const Pose& pose :
           AxisProposer(spread_, Spread(input_.target), input_.motion).propose(0, random_)) {
        candidates.push_back({pose});
      }
    }
    replace_each(candidates, input_.control, [&](const Pose& pose) { return polish(pose); });
    return candidates;
  }

  Candidate assess(const Pose& pose) const override {
    return candidate_of(pose, weigh(pose, probes_, Lookup::Exact));
  }

  Candidate polish(const Pose& pose) const override { return assess(refine(pose, {}).pose); }

  /// Points that have partners cannot slide. A lattice's shifts are found as seeds.
  std::vector<Candidate> slides(const Pose& /*pose*/, double /*distance*/) const override { return {}; }

  Refined refine(const Pose& start, const RefinementOptions& options) const override {
    constexpr double kStill = 1e-9;
    return iterate_refinement(start, spread_, kStill, options, input_.control, [&](const Pose& pose) {
      return refit(weigh(pose, probes_, Lookup::Exact, options.max_distance), input_.motion);
    });
  }

 private:
  enum class Lookup { Quick, Exact };

  PointEvidence weigh(const Pose& pose, const std::vector<int>& moved_points, Lookup lookup,
                      double reach = HUGE_VAL) const {
    const double scale = input_.motion.scale_of(pose);
    std::vector<Landing> landings;
    landings.reserve(moved_points.size());
    for (const int i : moved_points) {
      const Point moved = pose * input_.source[i];
      const int j = lookup == Lookup::Quick
                        ? grid_.nearest(moved.cast<float>())
                        : target_.tree.nearest_within(
                              moved, std::min(reach, kPartnerReach * scale * source_.spacing[i]));
      if (j < 0) continue;
      landings.push_back({i, j, (input_.target[j] - moved).squaredNorm(),
                          std::min(target_.spacing[j], scale * source_.spacing[i])});
    }
    return {std::move(landings), moved_points.size(), input_.motion, input_.shape_dimension};
  }

  std::optional<RefinementStep> refit(const PointEvidence& evidence, const Motion& motion) const {
    const int count = static_cast<int>(evidence.pairs().size());
    if (count < motion.min_pairs()) return std::nullopt;
    Moments moments;
    for (const Landing& pair : evidence.pairs()) {
      moments.add_pair(input_.source[pair.source].data(), input_.target[pair.target].data());
    }
    return RefinementStep{motion.fit(moments, count), evidence.mean_squared_distance()};
  }

  /// Refits a base's pose to ever more points, outwards from the base.
  Candidate grow(Pose pose, const std::vector<int>& around) const {
    const std::vector<int> closest(around.begin(),
                                   around.begin() + static_cast<std::ptrdiff_t>(around.size() / 2));
    for (const std::vector<int>* stage : {&closest, &around, &around, &probes_, &probes_}) {
      if (const auto step = refit(weigh(pose, *stage, Lookup::Quick), input_.motion)) pose = step->next;
    }
    return candidate_of(pose, weigh(pose, probes_, Lookup::Quick));
  }

  Candidate candidate_of(const Pose& pose, const PointEvidence& evidence) const {
    const double probed_share =
        static_cast<double>(probes_.size()) / static_cast<double>(input_.source.size());
    return evidence.candidate(
        pose, probed_share * static_cast<double>(std::min(input_.source.size(), input_.target.size())));
  }

  MatcherInput input_;
  PointSet source_, target_;
  NearestGrid grid_;
  CongruentBases bases_;
  std::vector<int> probes_;
  Spread spread_;
  Random random_;
};

}  // namespace

std::unique_ptr<Matcher> make_point_matcher(const MatcherInput& input) {
  return std::make_unique<PointMatcher>(input);
}

}  // namespace pcl::concave
