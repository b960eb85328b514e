#include "search/details.h"

#include "decide/thresholds.h"
#include "support/distinct_poses.h"

namespace pcl::concave {

bool settle_by_details(Pipeline& whole) {
  const bool on_table = !has_clear_winner(whole.hypotheses) && whole.estimator->stands_on_table();
  if (!(on_table || is_in_doubt(whole.hypotheses)) || whole.estimator->problem.control.interrupted())
    return false;
  // The details have no say over a pose that the paint on the planes speaks for.
  if (whole.hypotheses.winner().features.likeness > kChanceLikeness) return false;
  const std::optional<Problem> problem = whole.estimator->details();
  if (!problem) return false;
  Pipeline details(whole.estimator->make_for_parts(*problem, whole.estimator->options), "details");
  details.hypotheses.add(details.estimator->refine_each(poses_of(whole.hypotheses.ranking())));
  details.run(kBriefEffort);

  // A part alone may fit upside down, which its table does not.
  std::vector<Hypothesis> admitted;
  for (const Hypothesis& each : details.hypotheses.ranking()) {
    if (whole.estimator->verify(each.pose).is_likely()) admitted.push_back(each);
  }
  // But if it fits far better that way than any other, it was turned over.
  const Hypothesis best = details.hypotheses.ranking().front();
  if (on_table && has_clear_winner(details.hypotheses)) admitted = {best};
  std::vector<Hypothesis> chosen = chosen_by_details(
      whole.hypotheses, admitted, details.estimator->refine(whole.hypotheses.winner().pose));
  details.tracer.record("challenge", details.hypotheses.ranking().size(), chosen.size(),
                        chosen.empty() ? "it leaves the doubt" : "its poses replace those of the whole");
  if (chosen.empty()) return false;
  // The odds stay those of the details, which alone tell these poses apart.
  for (Hypothesis& each : chosen) {
    const bool pinned = each.is_constrained();
    // At their finer resolution, the two sides of a post can be glued together, each seen by one scan.
    for (const Hypothesis& known : whole.hypotheses.ranking()) {
      if (known.is_constrained() && whole.hypotheses.same_answer(known.pose, each.pose))
        each.pose = known.pose;
    }
    if (const Hypothesis of_whole = whole.estimator->verify(each.pose); of_whole.fits())
      each.features = of_whole.features;
    each.features.slides_stopped = pinned ? 1 : 0;
  }
  whole.hypotheses.keep_only(std::move(chosen));
  return true;
}

}  // namespace pcl::concave
