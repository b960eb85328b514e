// The verdict from hypotheses alone, with no clouds behind them.

#include "decide/decision.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "decide/log_odds.h"
#include "support/random.h"

namespace pcl::concave::test {
namespace {

/// A clean and constrained fit of surfaces, `place` radii along x.
Hypothesis fit_at(double place, double log_odds) {
  Features features;
  features.overlap = 0.5;
  features.information = 0.1;
  return {Pose(Eigen::Translation3d(place, 0, 0)), features, log_odds};
}

Hypothesis with(Hypothesis hypothesis, double Features::*feature, double value) {
  hypothesis.features.*feature = value;
  return hypothesis;
}

HypothesisSet set_of(const std::vector<Hypothesis>& hypotheses, std::size_t points = 1000) {
  Spread unit;
  unit.covariance = Eigen::Matrix3d::Identity() / 3;
  HypothesisSet set(unit, unit, Motion(), points);
  set.add(hypotheses);
  return set;
}

HypothesisSet guessed(const Hypothesis& refined, const std::vector<Hypothesis>& others,
                      bool by_caller = true) {
  HypothesisSet set = set_of(others);
  set.add_start(Pose::Identity(), refined, by_caller);
  return set;
}

TEST(Decision, APoseMustBeLikelyAndLeadItsRivalsByNineToOne) {
  const Decision aligned = decide(set_of({fit_at(0, 9), fit_at(1, 6.7)}));
  EXPECT_EQ(aligned.verdict, Verdict::Aligned);
  EXPECT_TRUE(aligned.converged);

  const Decision tied = decide(set_of({fit_at(0, 9), fit_at(1, 6.9), fit_at(2, 3)}));
  EXPECT_EQ(tied.cause, Cause::Rivals);
  EXPECT_FALSE(tied.converged);
  ASSERT_EQ(tied.rivals.size(), 1U);
  EXPECT_EQ(tied.rivals[0].translation().x(), 1);

  EXPECT_EQ(decide(set_of({fit_at(0, 1.4)})).cause, Cause::None);
  EXPECT_EQ(decide(set_of({fit_at(0, 1.3)})).cause, Cause::WeakFit);
  EXPECT_EQ(decide(set_of({fit_at(0, 1.3)}, 8)).cause, Cause::TooFewPoints);
}

TEST(Decision, VersionsOfOneAnswerAreNoRivals) {
  EXPECT_EQ(decide(set_of({fit_at(0, 9), fit_at(0.19, 8.9)})).verdict, Verdict::Aligned);
  EXPECT_EQ(decide(set_of({fit_at(0, 9), fit_at(0.21, 8.9)})).verdict, Verdict::Ambiguous);
}

TEST(Decision, HighOddsDoNotMakeUpForWhatTheFeaturesLack) {
  const Hypothesis sure = fit_at(0, 20);
  EXPECT_EQ(decide(set_of({with(sure, &Features::agreement, 0.1)})).cause, Cause::WeakFit);
  EXPECT_EQ(decide(set_of({with(sure, &Features::redundancy, 0)})).cause, Cause::WeakFit);
  const Hypothesis flat = with(sure, &Features::information, 0);
  const Decision sliding = decide(set_of({flat, fit_at(1, 1)}));
  EXPECT_EQ(sliding.cause, Cause::Sliding);
  EXPECT_EQ(sliding.rivals.size(), 1U);
  EXPECT_EQ(decide(set_of({with(flat, &Features::slides_stopped, 1)})).cause, Cause::None);
}

TEST(Decision, PointsThatChanceCouldMatchCountOnlyWithoutARival) {
  Hypothesis marginal = fit_at(0, 8);
  marginal.features.kind = DataKind::Points;
  marginal.features.log_matchings = 40;
  marginal.features.log_likelihood_ratio = 30;
  EXPECT_EQ(decide(set_of({marginal})).verdict, Verdict::Aligned);
  EXPECT_EQ(decide(set_of({marginal, fit_at(1, 7)})).verdict, Verdict::NoMatch);
  const Hypothesis strong = with(marginal, &Features::log_likelihood_ratio, 50);
  EXPECT_EQ(decide(set_of({strong, fit_at(1, 7)})).verdict, Verdict::Ambiguous);
  EXPECT_EQ(decide(set_of({with(marginal, &Features::log_likelihood_ratio, 20)})).verdict, Verdict::NoMatch);
}

TEST(Decision, AGuessIsKeptUnlessItMovedOrIsFarBehindOrContradicted) {
  const HypothesisSet kept = guessed(fit_at(0.1, 1), {fit_at(1, 9)});
  EXPECT_EQ(kept.winner().log_odds, 1);
  EXPECT_EQ(decide(kept).cause, Cause::Rivals);
  EXPECT_TRUE(decide(kept).converged);
  EXPECT_EQ(guessed(fit_at(0.4, 1), {fit_at(1, 9)}).winner().log_odds, 9);
  EXPECT_EQ(guessed(fit_at(0.1, 1), {fit_at(1, 11)}).winner().log_odds, 11);
  EXPECT_TRUE(decide(guessed(fit_at(0.1, 1), {})).converged);
  EXPECT_FALSE(decide(guessed(with(fit_at(0.1, 1), &Features::diverging, 0.5), {})).converged);
}

TEST(Decision, AContradictedGuessYieldsToALikelierPose) {
  const Hypothesis floor_on_floor = with(fit_at(0.1, 1), &Features::diverging, 0.5);
  const HypothesisSet set = guessed(floor_on_floor, {fit_at(1, 6)});
  EXPECT_EQ(set.winner().log_odds, 6);
  EXPECT_EQ(decide(set).verdict, Verdict::Aligned);
}

TEST(Decision, WhatACloserLookLeavesStandsInItsOrderHoweverNear) {
  HypothesisSet set = set_of({fit_at(0, 9), fit_at(1, 8.5), fit_at(2, 8)});
  set.keep_only({fit_at(1, 8), fit_at(1.05, 8.5)}, true);
  EXPECT_EQ(set.winner().log_odds, 8);
  EXPECT_EQ(decide(set).cause, Cause::Symmetry);
  EXPECT_EQ(decide(set).rivals.size(), 1U);
}

TEST(Decision, AMismatchTakesItsShareAndIsNamedOnceThePoseIsNoLongerProbable) {
  const auto against = [](double own, double posterior) {
    HypothesisSet set = set_of({fit_at(0, own)});
    set.add(Mismatch{Cause::Scale, posterior, 25.4});
    return decide(set);
  };
  EXPECT_EQ(against(9, 7).verdict, Verdict::Aligned);
  EXPECT_NEAR(against(9, 7).probability, 1 / (1 + std::exp(-2) + std::exp(-9)), 1e-12);
  EXPECT_EQ(against(9, 8).cause, Cause::Scale);
  EXPECT_EQ(against(9, 8).mismatch.value_or(Mismatch{}).scale, 25.4);
  EXPECT_EQ(against(-5, 1).cause, Cause::WeakFit);
  EXPECT_EQ(against(30, HUGE_VAL).probability, 0);
}

TEST(Decision, NoGuessChoosesAmongEquals) {
  HypothesisSet set = guessed(fit_at(0, 15), {});
  set.add_equals({fit_at(0.01, 0).pose});
  EXPECT_EQ(decide(set).cause, Cause::Rivals);
  EXPECT_FALSE(decide(set).converged);
  EXPECT_NEAR(decide(set).probability, 0.5, 1e-6);
}

TEST(Decision, ProposalsStopOnlyForAClearWinnerOrASlide) {
  EXPECT_NE(reason_to_stop(set_of({fit_at(0, 9), fit_at(1, 4)}), 1), nullptr);
  EXPECT_EQ(reason_to_stop(set_of({fit_at(0, 9), fit_at(1, 5)}), 1), nullptr);
  EXPECT_EQ(reason_to_stop(set_of({fit_at(0, 6)}), 1), nullptr);
  EXPECT_EQ(reason_to_stop(set_of({fit_at(0, 9), fit_at(1, 8)}), 2, false), nullptr);
  EXPECT_NE(reason_to_stop(set_of({fit_at(0, 9), fit_at(1, 8)}), 2, true), nullptr);
  EXPECT_EQ(reason_to_stop(set_of({fit_at(0, 4)}), 2, true), nullptr);
  EXPECT_NE(reason_to_stop(set_of({fit_at(0, 4)}), 3, true), nullptr);
  EXPECT_EQ(reason_to_stop(set_of({fit_at(0, 2)}), 3, true), nullptr);
  EXPECT_EQ(reason_to_stop(set_of({fit_at(0, 20)}), 0), nullptr);
  EXPECT_NE(reason_to_stop(guessed(fit_at(0, 20), {}), 0), nullptr);
  const Hypothesis slide = with(with(fit_at(0, 9), &Features::information, 0), &Features::overlap, 0.9);
  EXPECT_EQ(reason_to_stop(set_of({slide}), 1), nullptr);
  EXPECT_NE(reason_to_stop(set_of({slide}), 2), nullptr);
}

TEST(Decision, FollowsFromTheOddsInAnyOrder) {
  Random random(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::vector<double> odds(2 + random.below(30));
    for (double& each : odds) each = random.uniform(-40, 8);
    std::vector<Hypothesis> hypotheses;
    for (const int at : random.permutation(odds.size())) hypotheses.push_back(fit_at(at, odds[at]));
    std::sort(odds.rbegin(), odds.rend());
    double total = 1;
    for (const double each : odds) total += std::exp(each);
    const double probability = std::exp(odds[0]) / total;
    const Decision decision = decide(set_of(hypotheses));
    EXPECT_NEAR(decision.probability, probability, 1e-12) << trial;
    EXPECT_EQ(decision.converged, probability >= 0.8 && odds[1] <= std::max(0.0, odds[0] - 2.2)) << trial;
  }
}

TEST(Decision, TwinsShareTheirProbabilityAndRivalsSplitIt) {
  for (const bool twins : {false, true}) {
    HypothesisSet set = set_of({fit_at(0, 20)});
    set.keep_only({fit_at(0, 20), fit_at(1, 20), fit_at(2, 20), fit_at(3, 20)}, twins);
    EXPECT_NEAR(decide(set).probability, twins ? 1 : 0.25, 1e-6);
  }
}

TEST(Decision, AMereStartBreaksTiesButGetsNoCredit) {
  const HypothesisSet tied = guessed(fit_at(0.1, 9), {fit_at(1, 10)}, false);
  EXPECT_EQ(tied.winner().log_odds, 9);
  EXPECT_TRUE(decide(tied).converged);
  EXPECT_LT(decide(tied).probability, 0.5);
  EXPECT_EQ(guessed(fit_at(0.1, 7), {fit_at(1, 10)}, false).winner().log_odds, 10);
  EXPECT_FALSE(decide(guessed(fit_at(0.1, 1), {}, false)).converged);
  EXPECT_FALSE(decide(guessed(fit_at(0.1, 4), {fit_at(1, 4)}, false)).converged);

  const auto slide = [](double place, double log_odds, double overlap) {
    return with(with(fit_at(place, log_odds), &Features::information, 0), &Features::overlap, overlap);
  };
  EXPECT_TRUE(decide(guessed(slide(0, 4, 0.7), {slide(1, 9, 1)}, false)).converged);
  EXPECT_FALSE(decide(guessed(slide(0, 4, 0.4), {}, false)).converged);
  EXPECT_EQ(guessed(with(slide(0, 8, 0.9), &Features::diverging, 0.04), {slide(1, 9, 0.8)}, false)
                .winner()
                .log_odds,
            9);
  EXPECT_EQ(guessed(slide(0, 4, 0.7), {fit_at(1, 9)}, false).winner().log_odds, 9);
}

TEST(Decision, AnUnlikelyPoseThatCoversMostIsDoubtedRatherThanRefused) {
  const Decision decision =
      decide(set_of({with(fit_at(0, -1), &Features::contact_share, 0.7), fit_at(1, -2)}));
  EXPECT_EQ(decision.verdict, Verdict::Ambiguous);
  EXPECT_FALSE(decision.converged);
}

TEST(LogOdds, RiseWithWhatSpeaksForAPoseAndFallWithWhatSpeaksAgainstIt) {
  for (const DataKind kind : {DataKind::Surfaces, DataKind::Curves}) {
    Features usual = fit_at(0, 0).features;
    usual.kind = kind;
    usual.contact_share = 0.4;
    usual.inlier_distance = 1;
    const auto change_by = [&](double Features::*feature) {
      Features more = usual;
      more.*feature += 0.05;
      return log_odds_of(more, {}) - log_odds_of(usual, {});
    };
    EXPECT_GT(change_by(&Features::facets), 0);
    EXPECT_GE(change_by(&Features::contact_share), 0);
    EXPECT_GT(change_by(&Features::information), 0);
    EXPECT_LT(change_by(&Features::diverging), 0);
    for (const auto objection :
         {&Features::seen_through, &Features::facets_seen_through, &Features::opposed, &Features::beyond})
      EXPECT_LT(change_by(objection), 0);
  }
}

TEST(LogOdds, DoNotJumpWhereAPoseStartsToSlide) {
  for (const double facets : {2, 30}) {
    Features features = fit_at(0, 0).features;
    features.contact_share = 0.7, features.inlier_distance = 1, features.facets = facets,
    features.information = 0;
    for (int step = 0; step < 300; ++step) {
      const double before = log_odds_of(features, {});
      features.information += 1e-5;
      ASSERT_NEAR(log_odds_of(features, {}), before, 0.2) << features.information;
    }
  }
}

}  // namespace
}  // namespace pcl::concave::test
