#include "decide/hypothesis_set.h"

#include <algorithm>
#include <utility>

#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kMostRanked = 32;
constexpr std::size_t kMostRivals = 8;
/// A guess that moves farther than this, in radii of the smaller cloud, as it settles was only a seed.
constexpr double kNearGuess = 0.3;

}  // namespace

Standings::Standings(const Problem& problem)
    : problem_(problem), source_(problem.source.spread), target_(problem.target.spread) {}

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
  if (settled.guess_credit > 0 && separation(problem_.guess, settled.pose) < kNearGuess) guess_ = settled;
  add({settled});
}

void Standings::rescore(const std::function<std::vector<Candidate>(const std::vector<Pose>&)>& assess) {
  if (guess_) guess_ = assess({guess_->pose}).front();
  add(assess(poses_of(std::exchange(ranking_, {}))));
}

void Standings::add_rival(const Candidate& rival, bool twin) {
  if (!shortlist_) {
    std::vector<Candidate> poses = rivals_of(winner(), kSureLead);
    poses.insert(poses.begin(), winner());
    shortlist_ = {poses, poses.size() == 1};
  }
  shortlist_->poses.push_back(rival);
  shortlist_->twins = shortlist_->twins && twin;
}

Candidate Standings::winner() const {
  if (shortlist_) return shortlist_->poses.front();
  const Candidate& best = ranking_.front();
  if (!guess_) return best;
  // Where the clouds can slide, a higher score means only that more of them overlap.
  if (same_answer(best.pose, guess_->pose)) return guess_->pinned && best.decisive ? best : *guess_;
  return guess_->score + guess_->guess_credit >= best.score ? *guess_ : best;
}

double Standings::standing(const Candidate& chosen) const {
  return chosen.score + (is_guess(chosen) && !chosen.contradicted ? guess_->guess_credit : 0);
}

double Standings::lead(const Candidate& chosen) const {
  const std::vector<Candidate> rivals = rivals_of(chosen, HUGE_VAL);
  return standing(chosen) - (rivals.empty() ? 0 : rivals.front().score);
}

std::vector<Candidate> Standings::rivals_of(const Candidate& chosen, double margin) const {
  std::vector<Candidate> rivals;
  for (const Candidate& other : ranking_) {
    if (other.score > std::max(0.0, chosen.score - margin) && !same_answer(chosen.pose, other.pose))
      rivals.push_back(other);
  }
  return rivals;
}

bool Standings::has_clear_winner() const {
  const Candidate best = winner();
  return best.decisive && lead(best) > kClearLead;
}

bool Standings::settled() const {
  const Candidate best = winner();
  // Further rounds cannot find a better pose than an unbeatable one, so it needs no margin for them.
  return has_clear_winner() || (best.unbeatable && lead(best) > kSureLead);
}

Judgement Standings::judge(const Candidate& chosen) const {
  // A pose that slides has rivals all along its way, however they score.
  std::vector<Pose> rivals = poses_of(rivals_of(chosen, chosen.pinned ? kSureLead : HUGE_VAL));
  rivals.resize(std::min(rivals.size(), kMostRivals));
  const bool shortlisted = shortlist_ && chosen.pinned && same_answer(winner().pose, chosen.pose);
  if (shortlisted) rivals = poses_of(std::vector(shortlist_->poses.begin() + 1, shortlist_->poses.end()));
  const bool leads = chosen.pinned && rivals.empty();
  if (!chosen.fits || standing(chosen) < kSureLead || (chosen.marginal && !leads)) {
    const std::size_t fewest = std::min(problem_.source.size(), problem_.target.size());
    const bool few = static_cast<int>(fewest) < 2 * problem_.motion.degrees_of_freedom();
    return {Verdict::NoMatch, few ? Cause::TooFewPoints : Cause::WeakFit};
  }
  if (leads) return {Verdict::Aligned, Cause::None, true};
  const Cause tie = shortlisted && shortlist_->twins ? Cause::Symmetry : Cause::Rivals;
  return {Verdict::Ambiguous, chosen.pinned ? tie : Cause::Sliding, is_guess(chosen), rivals};
}

Judgement Standings::judge_version(const Candidate& chosen) const {
  const Candidate best = winner();
  return judge(same_answer(best.pose, chosen.pose) ? best : chosen);
}

}  // namespace pcl::concave
