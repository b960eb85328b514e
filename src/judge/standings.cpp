#include "judge/standings.h"

#include <algorithm>

#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kMostRanked = 32;
constexpr std::size_t kMostRivals = 8;
// Separations, in radii of the smaller cloud.
/// Polishing from nearby ends closer together than this: about 12 degrees.
constexpr double kSameAnswer = 0.2;
/// A guess that moves farther than this as it settles was only a seed.
constexpr double kNearGuess = 0.3;
// Shares of the best score.
/// When a wrong pose wins, the next one nearly always scores more than this.
constexpr double kTie = 0.75;
/// A tracked frame overlaps the last one less than its slid or mirrored twin does, so the guess needs less.
constexpr double kGuessTie = 0.6;
/// With the next pose below this, further rounds hardly ever change the winner.
constexpr double kClearLead = 0.5;

}  // namespace

Standings::Standings(const Problem& problem)
    : problem_(problem), source_(problem.source_spread), target_(problem.target_spread) {}

double Standings::separation(const Pose& first, const Pose& second) const {
  const double source_radius = problem_.motion.scale_of(first) * source_.radius();
  if (source_radius <= target_.radius())
    return source_.displacement(first, second) / std::max(source_radius, 1e-9);
  return problem_.motion.scale_of(first) * target_.displacement(inverted(first), inverted(second)) /
         std::max(target_.radius(), 1e-9);
}

bool Standings::same_answer(const Pose& first, const Pose& second) const {
  return separation(first, second) < kSameAnswer;
}

double Standings::answer_distance(const Pose& pose) const {
  return kSameAnswer * std::min(problem_.motion.scale_of(pose) * source_.radius(), target_.radius());
}

void Standings::add(const std::vector<Candidate>& candidates) {
  std::vector<Candidate> all = std::move(ranking_);
  all.insert(all.end(), candidates.begin(), candidates.end());
  ranking_.clear();
  for (const int index : best_first(all)) {
    const Candidate& candidate = all[index];
    const auto repeats = [&](const Candidate& known) { return same_answer(known.pose, candidate.pose); };
    if (ranking_.size() < kMostRanked && std::none_of(ranking_.begin(), ranking_.end(), repeats)) {
      ranking_.push_back(candidate);
    }
  }
}

void Standings::add_guess(const Candidate& settled) {
  if (settled.fits && !settled.marginal && separation(problem_.guess, settled.pose) < kNearGuess)
    guess_ = settled;
  add({settled});
}

Candidate Standings::winner() const {
  const Candidate& best = ranking_.front();
  if (!guess_) return best;
  // Where the clouds can slide, a higher score means only that more of them overlap.
  if (!best.pinned) return *guess_;
  return !same_answer(best.pose, guess_->pose) && guess_->score >= kGuessTie * best.score ? *guess_ : best;
}

double Standings::rival_share(const Candidate& chosen) const {
  for (const Candidate& other : ranking_) {
    if (!same_answer(chosen.pose, other.pose)) return chosen.score > 0 ? other.score / chosen.score : 1;
  }
  return 0;
}

bool Standings::settled() const {
  const Candidate best = winner();
  return best.decisive && rival_share(best) < kClearLead;
}

Judgement Standings::judge(const Candidate& chosen) const {
  Judgement judgement;
  const double tie = std::min(kTie, chosen.score > 0 ? 1 - chosen.least_lead / chosen.score : 0);
  const bool leads = chosen.pinned && rival_share(chosen) < tie;
  if (!chosen.fits || (chosen.marginal && !leads)) {
    judgement.reason = "the best pose found fits no better than unrelated clouds do";
    return judgement;
  }
  if (leads) {
    return {Verdict::Aligned, true, "one pose fits clearly better than any other found", {}};
  }
  judgement.verdict = Verdict::Ambiguous;
  judgement.converged = guess_ && same_answer(guess_->pose, chosen.pose);
  if (problem_.collinear) {
    judgement.reason = "the points are collinear or identical, so no pose is unique";
  } else {
    judgement.reason =
        chosen.pinned ? "other poses fit about as well" : "the clouds can slide along each other";
  }
  for (const Candidate& other : ranking_) {
    const bool tied = chosen.pinned ? other.score >= tie * chosen.score : other.fits;
    if (tied && !same_answer(chosen.pose, other.pose) && judgement.rivals.size() < kMostRivals) {
      judgement.rivals.push_back(other.pose);
    }
  }
  return judgement;
}

Judgement Standings::judge_version(const Candidate& chosen) const {
  const Candidate best = winner();
  return judge(same_answer(best.pose, chosen.pose) ? best : chosen);
}

}  // namespace pcl::concave
