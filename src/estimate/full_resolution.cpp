#include "estimate/full_resolution.h"

#include <algorithm>

#include "decide/thresholds.h"
#include "estimate/alternatives.h"
#include "refine/final_fit.h"
#include "verify/residual_test.h"

namespace pcl::concave {
namespace {

/// Each level looks at more points, and only at the poses that the last could not tell apart.
constexpr std::size_t kLevels[] = {2000, 20'000, kMostDensePoints};
constexpr int kTrialSteps = 10;
/// Enough for a gear of sixty teeth that may also be turned over, and for a bent scan of a cube.
constexpr std::size_t kMostTwins = 120, kMostLooseTwins = 24;
/// In voxels: half the RMS height of contacts that touch only by chance.
constexpr double kCloseFit = 0.29;

struct Finalist {
  Hypothesis hypothesis;
  /// Whether it is the winner by log odds.
  bool holder = false;
  ResidualTest residuals = {};
};
using Finalists = std::vector<Finalist>;

/// True twins never come apart, so the last level is only for poses that seem about to.
bool is_worth_more_samples(const Finalists& finalists) {
  for (const Finalist& one : finalists) {
    for (const Finalist& other : finalists) {
      if (one.residuals.refutes(other.residuals, static_cast<double>(kLevels[2]) / kLevels[1])) return true;
    }
  }
  return false;
}

/// Eliminates poses by their residuals at full resolution.
class Elimination {
 public:
  /// `winner` sets the scale of the distances.
  Elimination(const SurfaceEstimator& estimator, const DensePair& dense, const Pose& winner,
              double answer_distance)
      : estimator_(estimator),
        surfaces_(estimator.surfaces),
        dense_(dense),
        answer_distance_(answer_distance),
        gap_(dense.motion.scale_of(winner) * dense.source.sheet.gap + dense.target.sheet.gap),
        resolution_(std::min({answer_distance, 2 * surfaces_.target.voxel, gap_ > 0 ? gap_ / 2 : HUGE_VAL})) {
  }

  /// The contenders and their alternatives, each fitted to the points, without repeats.
  Finalists gather(const std::vector<Hypothesis>& contenders) const {
    std::vector<Hypothesis> constrained, sliding;
    for (const Hypothesis& each : contenders) (each.is_constrained() ? constrained : sliding).push_back(each);
    const Hypothesis& winner = contenders.front();
    // Rolling ground fits itself loosely in any number of ways, none of them a symmetry.
    const bool is_close = winner.features.rmse < kCloseFit * surfaces_.target.voxel;
    if (winner.is_constrained())
      constrained = with_twins(estimator_, constrained, winner.log_odds - kClearLead,
                               2 * surfaces_.target.voxel, is_close ? kMostTwins : kMostLooseTwins);
    std::vector<Pose> starts = best_along_slides(estimator_, dense_, contenders);
    for (std::size_t at = 0; gap_ > 0 && at < std::min<std::size_t>(contenders.size(), 4); ++at) {
      for (const Pose& start : across_sheet(dense_, contenders[at].pose, gap_)) starts.push_back(start);
    }
    Finalists all;
    for (const auto* kind : {winner.is_constrained() ? &constrained : &sliding,
                             winner.is_constrained() ? &sliding : &constrained}) {
      for (const Hypothesis& each : *kind) all.push_back({each, all.empty()});
    }
    for (const Pose& start : starts) all.push_back({{start, {}}});

    for_each(all, [&](Finalist& finalist) {
      const Pose fitted = fit_to_points(finalist.hypothesis.pose, false, kTrialSteps);
      // A scan that lay on the far faces of its walls gains by the fit.
      if (const bool fitted_before = finalist.hypothesis.fits(); !fitted_before || gap_ > 0) {
        const Hypothesis again = estimator_.verify(fitted);
        if (!fitted_before || again.log_odds > finalist.hypothesis.log_odds) finalist.hypothesis = again;
      }
      finalist.hypothesis.pose = fitted;
    });
    // A few stray points must not put a pose in the place of one that the shape makes far likelier.
    // On a model every point has its place, so there they say more.
    const double margin = winner.features.models > 0 ? kClearLead : kSureLead;
    const auto is_hopeless = [&](const Finalist& each) {
      return winner.is_constrained() && each.hypothesis.log_odds < winner.log_odds - margin;
    };
    all.erase(std::remove_if(all.begin(), all.end(), is_hopeless), all.end());
    return distinct(all);
  }

  /// Adds the twins that the symmetries among poses that only the points constrain generate. The first stays
  /// first.
  Finalists completed(Finalists tied) const {
    std::vector<Hypothesis> hypotheses;
    for (const Finalist& each : tied) hypotheses.push_back(each.hypothesis);
    hypotheses =
        with_twins(estimator_, hypotheses, hypotheses.front().log_odds - kClearLead, resolution_, kMostTwins);
    if (hypotheses.size() == tied.size()) return tied;
    while (tied.size() < hypotheses.size()) tied.push_back({hypotheses[tied.size()]});
    return survivors(tied);
  }

  /// Those that no other refutes.
  Finalists survivors(Finalists finalists) const {
    for (const std::size_t samples : kLevels) {
      if (samples == kLevels[2] && !is_worth_more_samples(finalists)) break;
      for_each(finalists, [&](Finalist& finalist) {
        Pose& pose = finalist.hypothesis.pose;
        finalist.residuals = ResidualTest(dense_, pose, samples);
        if (finalist.hypothesis.is_constrained() || finalist.residuals.depth_in_holes() == 0) return;
        pose = centred_in_holes(estimator_, dense_, pose,
                                std::clamp(samples / 5, kLevels[0] / 2, kLevels[1] / 5));
        finalist.residuals = ResidualTest(dense_, pose, samples);
      });
      finalists = distinct(finalists);
      Finalists unrefuted;
      for (const Finalist& finalist : finalists) {
        const auto beats = [&](const Finalist& other) {
          return other.residuals.refutes(finalist.residuals) ||
                 (gap_ > 0 &&
                  are_within(surfaces_, other.hypothesis.pose, finalist.hypothesis.pose, answer_distance_) &&
                  other.residuals.fits_closer_than(finalist.residuals));
        };
        if (std::none_of(finalists.begin(), finalists.end(), beats)) unrefuted.push_back(finalist);
      }
      // Refutations can go round in a circle.
      if (!unrefuted.empty()) finalists = std::move(unrefuted);
      if (finalists.size() == 1) break;
    }
    return finalists;
  }

  /// Whether a pose that is slid along any of its free motions is refuted there, or comes back.
  bool stops_every_slide(const Pose& pose) const {
    const ResidualTest own(dense_, pose, kLevels[1]);
    const std::vector<Twist> free = free_motions_at(estimator_, pose);
    const double reach = kSlideReach * answer_distance_;
    std::vector<char> holds(2 * free.size());
    const Control& control = surfaces_.problem.control;
    control.for_each(holds.size(), [&](std::size_t at) {
      if (control.interrupted()) return;
      const Pose slid = free[at / 2].applied(pose, at % 2 == 0 ? reach : -reach);
      const Pose held = fit_to_points(slid, true, kTrialSteps);
      holds[at] = own.refutes(ResidualTest(dense_, held, kLevels[1])) ||
                  are_within(surfaces_, pose, fit_to_points(held, false, 3 * kTrialSteps), reach / 2);
    });
    return std::count(holds.begin(), holds.end(), false) == 0;
  }

  bool is_rival(const Finalist& best, const Finalist& other) const {
    if (other.hypothesis.log_odds <= std::max(0.0, best.hypothesis.log_odds - kSureLead)) return false;
    // Noise alone can leave two versions of one answer. Twins and the faces of a sheet both fit to the noise.
    return !are_within(surfaces_, best.hypothesis.pose, other.hypothesis.pose, answer_distance_) ||
           (best.residuals.is_tight() && other.residuals.is_tight());
  }

 private:
  Pose fit_to_points(const Pose& pose, bool damped, int most_steps) const {
    RefinementOptions steps;
    steps.max_iterations = most_steps;
    return refine_on_points(surfaces_, &dense_, estimator_.textures.get(), pose, Stage::Trial, damped, steps)
        .pose;
  }

  /// Those that fit, without repeats.
  Finalists distinct(const Finalists& all) const {
    Finalists kept;
    for (const Finalist& finalist : all) {
      const auto repeats = [&](const Finalist& known) {
        return are_within(surfaces_, known.hypothesis.pose, finalist.hypothesis.pose, resolution_);
      };
      if (finalist.hypothesis.fits() && std::none_of(kept.begin(), kept.end(), repeats))
        kept.push_back(finalist);
    }
    return kept;
  }

  template <class Action>
  void for_each(Finalists& finalists, const Action& action) const {
    const Control& control = surfaces_.problem.control;
    control.for_each(finalists.size(), [&](std::size_t at) {
      if (!control.interrupted()) action(finalists[at]);
    });
  }

  const SurfaceEstimator& estimator_;
  const SurfacePair& surfaces_;
  const DensePair& dense_;
  double answer_distance_, gap_;
  /// Poses nearer than this are one.
  double resolution_;
};

}  // namespace

const char* conclude_at_full_resolution(const SurfaceEstimator& estimator, const DensePair& dense,
                                        HypothesisSet& hypotheses) {
  const Hypothesis winner = hypotheses.winner();
  if (!winner.fits()) return "the winner does not fit";
  // The right place may have been found only on the far faces of its walls, which costs it much.
  const bool has_sheet = dense.source.sheet.gap + dense.target.sheet.gap > 0;
  std::vector<Hypothesis> contenders = hypotheses.leaders(has_sheet ? 2 * kClearLead : kClearLead);
  contenders.resize(std::min(contenders.size(), HypothesisSet::kMostContenders));
  const Elimination elimination(estimator, dense, winner.pose, hypotheses.answer_distance(winner.pose));
  Finalists left = elimination.survivors(elimination.gather(contenders));

  const auto is_start = [&](const Finalist& each) { return each.holder && hypotheses.is_start(winner); };
  std::stable_sort(left.begin(), left.end(), [&](const Finalist& a, const Finalist& b) {
    return std::tuple(is_start(a), a.hypothesis.log_odds) > std::tuple(is_start(b), b.hypothesis.log_odds);
  });
  // The caller's normals may be wrong, so they only choose among poses that tie.
  const auto facing = std::find_if(left.begin(), left.end(),
                                   [&](const Finalist& each) { return !each.residuals.faces_away(); });
  if (facing != left.end() && !is_start(left.front()) && elimination.is_rival(left.front(), *facing))
    std::iter_swap(left.begin(), facing);

  // Any two planes fit each other to the noise, so only a pose with more to it may overturn the log odds.
  const bool by_points = !left.front().hypothesis.is_constrained() || !left.front().holder;
  const Control& control = estimator.problem.control;
  if (by_points && !elimination.stops_every_slide(left.front().hypothesis.pose))
    return control.interrupted() ? "interrupted" : "the points do not stop every slide";
  if (!left.front().hypothesis.is_constrained()) left = elimination.completed(std::move(left));

  std::vector<Hypothesis> survivors = {left.front().hypothesis};
  if (by_points) {
    survivors[0].pose = centred_in_holes(estimator, dense, survivors[0].pose, kLevels[1]);
    survivors[0].features.slides_stopped = 1;
  }
  if (control.interrupted()) return "interrupted";
  bool twins = true;
  for (auto other = left.begin() + 1; other != left.end(); ++other) {
    if (!elimination.is_rival(left.front(), *other)) continue;
    Hypothesis& rival = survivors.emplace_back(other->hypothesis);
    if (by_points && !rival.is_constrained())
      rival.pose = centred_in_holes(estimator, dense, rival.pose, kLevels[1] / 5);
    twins = twins && are_twins(dense, survivors[0].pose, rival.pose);
  }
  hypotheses.keep_only(std::move(survivors), twins);
  return by_points ? "the points chose the pose" : "the points bear the winner out";
}

}  // namespace pcl::concave
