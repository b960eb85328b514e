#include "search/full_resolution.h"

#include <algorithm>

#include "decide/thresholds.h"
#include "refine/final_fit.h"
#include "search/alternatives.h"
#include "verify/residual_test.h"

namespace pcl::concave {
namespace {

/// Each level looks at more points, and only at the poses that the last could not tell apart.
constexpr std::size_t kLevels[] = {2000, 20'000, 80'000};
constexpr int kTrialSteps = 10;
/// Enough for a gear of sixty teeth that may also be turned over, and for a bent scan of a cube.
constexpr std::size_t kMostTwins = 120, kMostLooseTwins = 24;
/// In voxels: half the RMS height of contacts that touch only by chance.
constexpr double kCloseFit = 0.29;

struct Finalist {
  Hypothesis candidate;
  /// Whether it is the standings' winner.
  bool holder = false;
  ResidualTest seen = {};
};
using Finalists = std::vector<Finalist>;

/// Notes which cloud shows both faces of a sheet, if only one does, and gives the gap in the target's units.
double find_sheet(SurfacePair& surfaces, const Pose& pose, double depth) {
  if (surfaces.problem.shape_dimension == 2) return 0;
  const double scale = surfaces.problem.motion.scale_of(pose);
  Sheet found[2];
  surfaces.problem.control.for_each(2, [&](std::size_t side) {
    found[side] = surfaces.sheet_within(side == 1, side == 0 ? depth / scale : depth);
  });
  if (found[0].gap > 0 && found[1].gap > 0) return 0;
  surfaces.source_sheet = found[0];
  surfaces.target_sheet = found[1];
  return scale * found[0].gap + found[1].gap;
}

Pose fitted_to_details(const SurfacePair& surfaces, const Pose& pose, bool damped, int most_steps) {
  RefinementOptions steps;
  steps.max_iterations = most_steps;
  return refine_on_points(surfaces, pose, Stage::Trial, damped, steps).pose;
}

/// True twins never come apart, so the last level is only for poses that seem about to.
bool is_worth_more_samples(const Finalists& finalists) {
  for (const Finalist& one : finalists) {
    for (const Finalist& other : finalists) {
      if (one.seen.refutes(other.seen, static_cast<double>(kLevels[2]) / kLevels[1])) return true;
    }
  }
  return false;
}

class CloseLook {
 public:
  CloseLook(const Toolkit& toolkit, double answer_distance, double gap)
      : toolkit_(toolkit),
        surfaces_(*toolkit.surfaces),
        answer_distance_(answer_distance),
        gap_(gap),
        resolution_(std::min({answer_distance, 2 * surfaces_.target.voxel, gap > 0 ? gap / 2 : HUGE_VAL})) {}

  /// The contenders and their alternatives, each fitted to the details, without repeats.
  Finalists gather(const std::vector<Hypothesis>& contenders) const {
    std::vector<Hypothesis> constrained, sliding;
    for (const Hypothesis& each : contenders) (each.is_constrained() ? constrained : sliding).push_back(each);
    const Hypothesis& winner = contenders.front();
    // Rolling ground fits itself loosely in any number of ways, none of them a symmetry.
    const bool is_close = winner.features.rmse < kCloseFit * surfaces_.target.voxel;
    if (winner.is_constrained())
      constrained = with_twins(toolkit_, constrained, winner.log_odds - 2 * kSureLead,
                               2 * surfaces_.target.voxel, is_close ? kMostTwins : kMostLooseTwins);
    std::vector<Pose> starts = best_along_slides(toolkit_, contenders);
    for (std::size_t at = 0; gap_ > 0 && at < std::min<std::size_t>(contenders.size(), 4); ++at) {
      for (const Pose& start : across_sheet(toolkit_, contenders[at].pose, gap_)) starts.push_back(start);
    }
    Finalists all;
    for (const auto* kind : {winner.is_constrained() ? &constrained : &sliding,
                             winner.is_constrained() ? &sliding : &constrained}) {
      for (const Hypothesis& each : *kind) all.push_back({each, all.empty()});
    }
    for (const Pose& start : starts) all.push_back({{start, {}}});

    for_each(all, [&](Finalist& finalist) {
      const Pose fitted = fitted_to_details(surfaces_, finalist.candidate.pose, false, kTrialSteps);
      if (!finalist.candidate.fits()) finalist.candidate = toolkit_.assess(fitted);
      finalist.candidate.pose = fitted;
    });
    return distinct(all);
  }

  /// Adds the twins that the symmetries among poses which only details pin generate. The first stays first.
  Finalists completed(Finalists tied) const {
    std::vector<Hypothesis> candidates;
    for (const Finalist& each : tied) candidates.push_back(each.candidate);
    candidates = with_twins(toolkit_, candidates, candidates.front().log_odds - 2 * kSureLead, resolution_,
                            kMostTwins);
    if (candidates.size() == tied.size()) return tied;
    while (tied.size() < candidates.size()) tied.push_back({candidates[tied.size()]});
    return survivors(tied);
  }

  /// Those that no other refutes.
  Finalists survivors(Finalists finalists) const {
    for (const std::size_t samples : kLevels) {
      if (samples == kLevels[2] && !is_worth_more_samples(finalists)) break;
      for_each(finalists, [&](Finalist& finalist) {
        Pose& pose = finalist.candidate.pose;
        finalist.seen = ResidualTest(surfaces_, pose, samples);
        if (finalist.candidate.is_constrained() || finalist.seen.depth_in_holes() == 0) return;
        pose = centred_in_holes(toolkit_, pose, std::clamp(samples / 5, kLevels[0] / 2, kLevels[1] / 5));
        finalist.seen = ResidualTest(surfaces_, pose, samples);
      });
      finalists = distinct(finalists);
      Finalists standing;
      for (const Finalist& finalist : finalists) {
        const auto beats = [&](const Finalist& other) {
          return other.seen.refutes(finalist.seen) ||
                 (gap_ > 0 &&
                  are_within(surfaces_, other.candidate.pose, finalist.candidate.pose, answer_distance_) &&
                  other.seen.fits_closer_than(finalist.seen));
        };
        if (std::none_of(finalists.begin(), finalists.end(), beats)) standing.push_back(finalist);
      }
      // Refutations can go round in a circle.
      if (!standing.empty()) finalists = std::move(standing);
      if (finalists.size() == 1) break;
    }
    return finalists;
  }

  /// Whether a pose that is slid along any of its free motions is refuted there, or comes back.
  bool is_pinned_by_details(const Pose& pose) const {
    const ResidualTest own(surfaces_, pose, kLevels[1]);
    const std::vector<Twist> free = free_motions_at(toolkit_, pose);
    const double reach = kSlideReach * answer_distance_;
    std::vector<char> holds(2 * free.size());
    const Control& control = surfaces_.problem.control;
    control.for_each(holds.size(), [&](std::size_t at) {
      if (control.interrupted()) return;
      const Pose slid = free[at / 2].applied(pose, at % 2 == 0 ? reach : -reach);
      const Pose held = fitted_to_details(surfaces_, slid, true, kTrialSteps);
      holds[at] =
          own.refutes(ResidualTest(surfaces_, held, kLevels[1])) ||
          are_within(surfaces_, pose, fitted_to_details(surfaces_, held, false, 3 * kTrialSteps), reach / 2);
    });
    return std::count(holds.begin(), holds.end(), false) == 0;
  }

  bool is_rival(const Finalist& best, const Finalist& other) const {
    if (other.candidate.log_odds <= std::max(0.0, best.candidate.log_odds - kSureLead)) return false;
    // Noise alone can leave two versions of one answer. Twins and the faces of a sheet both fit to the noise.
    return !are_within(surfaces_, best.candidate.pose, other.candidate.pose, answer_distance_) ||
           (best.seen.is_tight() && other.seen.is_tight());
  }

 private:
  /// Those that fit, without repeats.
  Finalists distinct(const Finalists& all) const {
    Finalists kept;
    for (const Finalist& finalist : all) {
      const auto repeats = [&](const Finalist& known) {
        return are_within(surfaces_, known.candidate.pose, finalist.candidate.pose, resolution_);
      };
      if (finalist.candidate.fits() && std::none_of(kept.begin(), kept.end(), repeats))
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

  const Toolkit& toolkit_;
  const SurfacePair& surfaces_;
  double answer_distance_, gap_;
  /// Poses nearer than this are one.
  double resolution_;
};

}  // namespace

std::optional<Shortlist> look_closely(const Toolkit& toolkit, const std::vector<Hypothesis>& contenders,
                                      bool from_guess, double answer_distance) {
  SurfacePair& surfaces = *toolkit.surfaces;
  const double gap = find_sheet(surfaces, contenders.front().pose, answer_distance);
  if (gap == 0 && contenders.size() == 1 && contenders.front().is_constrained()) return std::nullopt;
  surfaces.look_closer();
  const CloseLook look(toolkit, answer_distance, gap);
  Finalists left = look.survivors(look.gather(contenders));

  const auto rank = [&](const Finalist& each) {
    return std::tuple(each.holder && from_guess, each.candidate.log_odds);
  };
  std::stable_sort(left.begin(), left.end(),
                   [&](const Finalist& a, const Finalist& b) { return rank(a) > rank(b); });
  // The caller's normals may be wrong, so they only choose among poses that tie.
  const auto facing =
      std::find_if(left.begin(), left.end(), [&](const Finalist& each) { return !each.seen.faces_away(); });
  if (facing != left.end() && !(left.front().holder && from_guess) && look.is_rival(left.front(), *facing))
    std::iter_swap(left.begin(), facing);

  const bool by_details = !left.front().candidate.is_constrained() || !left.front().holder;
  // Any two planes fit each other to the noise, so only a pose with more to it may overturn the standings.
  if (by_details && !look.is_pinned_by_details(left.front().candidate.pose)) return std::nullopt;
  if (!left.front().candidate.is_constrained()) left = look.completed(std::move(left));

  const Finalist& best = left.front();
  Shortlist shortlist{{best.candidate}};
  if (by_details) shortlist.poses[0].pose = centred_in_holes(toolkit, best.candidate.pose, kLevels[1]);
  if (by_details) shortlist.poses[0].features.slides_stopped = 1;
  if (surfaces.problem.control.interrupted()) return std::nullopt;
  for (auto other = left.begin() + 1; other != left.end(); ++other) {
    if (!look.is_rival(best, *other)) continue;
    Pose& pose = shortlist.poses.emplace_back(other->candidate).pose;
    if (!other->candidate.is_constrained() && by_details)
      pose = centred_in_holes(toolkit, pose, kLevels[1] / 5);
  }
  shortlist.twins = std::all_of(
      shortlist.poses.begin() + 1, shortlist.poses.end(),
      [&](const Hypothesis& rival) { return are_twins(surfaces, shortlist.poses.front().pose, rival.pose); });
  return shortlist;
}

}  // namespace pcl::concave
