#include "decide/hypothesis.h"

#include "decide/log_odds.h"
#include "decide/thresholds.h"

namespace pcl::concave {

namespace {

/// What is left of the likelihood ratio of single points, after paying for the pose and a share of the
/// matching.
double surplus(const Features& of, double matchings_charged) {
  if (!criteria_for(of.kind).pointwise) return HUGE_VAL;
  return of.log_likelihood_ratio - of.log_poses - matchings_charged * of.log_matchings;
}

/// Its log odds if there were no other place. These say how much better a further search could do.
double odds_in_place(const Hypothesis& hypothesis) {
  return hypothesis.log_odds + std::log(hypothesis.features.places);
}

}  // namespace

bool Hypothesis::fits() const {
  // As many contacts as the pose has freedoms can be laid on anything.
  return features.redundancy > 0 && features.agreement > kLeastAgreement &&
         features.overlap > criteria_for(features.kind).least_overlap &&
         surplus(features, kMatchingsCharged) > kSureLead;
}

bool Hypothesis::is_likely() const {
  return fits() && log_odds >= kLeastOdds;
}

bool Hypothesis::is_constrained() const {
  return features.information > kLeastInformation || features.slides_stopped == 1;
}

bool Hypothesis::is_strong() const {
  return fits() && log_odds > kLeastOdds && odds_in_place(*this) > criteria_for(features.kind).strong &&
         surplus(features, 1) > kStrongSurplus && features.noise < kLookAlikeNoise;
}

bool Hypothesis::is_marginal() const {
  return criteria_for(features.kind).pointwise && !is_strong();
}

bool Hypothesis::is_clean() const {
  return fits() && !is_marginal() && features.diverging < kNegligibleShare;
}

bool Hypothesis::is_loose() const {
  return features.agreement < kLooseAgreement;
}

bool Hypothesis::covers_most() const {
  return fits() && is_constrained() && features.contact_share > kMostOfACloud;
}

bool Hypothesis::slides_throughout() const {
  return !is_constrained() && is_clean() && features.overlap > kMostOfACloud;
}

bool Hypothesis::is_told_by_texture() const {
  return features.likeness > 2 * kChanceLikeness;
}

bool Hypothesis::is_contradicted() const {
  return contradiction_of(features) > kMostContradiction;
}

bool Hypothesis::is_unbeatable() const {
  // A scan inside a map has no outline to add to its odds, but neither has any other pose much more overlap.
  return !criteria_for(features.kind).pointwise && is_clean() && is_decisive() &&
         (odds_in_place(*this) > kUnbeatable || features.overlap > 1 - kNegligibleShare);
}

bool Hypothesis::may_be_beaten() const {
  // Plain rooms fit on a plan whose y runs the other way, as that of an image does.
  if (features.kind == DataKind::Map) return true;
  return features.kind == DataKind::Surfaces && !is_unbeatable() && odds_in_place(*this) < kUnbeatable;
}

double Hypothesis::guess_credit() const {
  // A guess names one place, and so need not pay for the others.
  return fits() && !is_marginal() ? criteria_for(features.kind).guess_credit + std::log(features.places) : 0;
}

}  // namespace pcl::concave
