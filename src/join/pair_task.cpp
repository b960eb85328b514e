#include "join/pair_task.h"

#include <algorithm>

#include "decide/log_odds.h"
#include "refine/weighing.h"
#include "report/uncertainty.h"
#include "search/variants.h"

namespace pcl::concave {
namespace {

PairOutcome::Found found_from(const Hypothesis& hypothesis, const Pipeline& pipeline) {
  const Problem& problem = pipeline.estimator->problem;
  // A rival's odds have lost its unlikeness, which a join weighs itself.
  return {problem.in_user_coordinates(hypothesis.pose), hypothesis.features,
          log_odds_of(hypothesis.features, pipeline.estimator->options.calibration),
          pipeline.hypotheses.posterior(hypothesis) - hypothesis.log_odds};
}

/// The rivals are kept too, since other scans may tell which of them is right.
PairOutcome search_pair(Variant& pair, const Effort& effort) {
  Pipeline& pipeline = pair.search(effort);
  const HypothesisSet& hypotheses = pipeline.hypotheses;
  // In a set of scans, chance has too many tries for a pose to pass on its contacts alone.
  pipeline.raise_to(Level::FreeSpace);
  std::vector<Hypothesis> leaders = hypotheses.others();
  leaders.insert(leaders.begin(), hypotheses.winner());

  PairOutcome outcome;
  for (const Hypothesis& leader : leaders) {
    if (leader.fits() && outcome.count < PairOutcome::kMostFound)
      outcome.found[outcome.count++] = found_from(leader, pipeline);
  }
  outcome.probability = hypotheses.probability();
  return outcome;
}

using Vector8 = Eigen::Matrix<double, 8, 1>;
using Matrix8 = Eigen::Matrix<double, 8, 8>;

/// Corners, foliage and sparse rows would hide a seam, so this takes the half of the contacts on whose
/// normals the scans agree best. Those that are off by much of a voxel lie on two different things.
Matrix8 moments_of(Contacts contacts, double voxel, const Frame& frame) {
  constexpr double kOneSurface = 0.2;
  if (contacts.empty()) return Matrix8::Constant(NAN);
  std::vector<double> angles;
  const auto angle_of = [](const Contact& contact) {
    return (contact.normal - contact.other_normal).squaredNorm();
  };
  for (const Contact& contact : contacts) angles.push_back(angle_of(contact));
  const auto is_unsure = [&, most = median(angles)](const Contact& contact) {
    return angle_of(contact) > most;
  };
  contacts.erase(std::remove_if(contacts.begin(), contacts.end(), is_unsure), contacts.end());
  const double tolerance =
      std::max(Weighing::kTypicalTolerated * median_size(contacts, &Contact::residual), kOneSurface * voxel);
  Matrix8 sum = Matrix8::Zero();
  double weights = 0;
  for (const Contact& contact : contacts) {
    if (std::abs(contact.residual) > tolerance) continue;
    Vector8 terms;
    terms << slope_of(frame.place_of(contact.place.cast<double>()),
                      frame.axes * contact.normal.cast<double>()),
        frame.unit * contact.residual;
    sum += contact.precision * terms.lazyProduct(terms.transpose());
    weights += contact.precision;
  }
  return sum / weights;
}

PairOutcome fit_pair(Variant& pair) {
  Pipeline& pipeline = pair.search({0});
  Estimator& estimator = *pipeline.estimator;
  if (!pipeline.hypotheses.winner().is_unbeatable()) estimator.add_evidence(Level::Appearance);
  const FinalFit fit = estimator.final_fit(pair.problem.guess, {}, Finish::Stable);
  const Hypothesis fitted = estimator.verify(fit.pose);

  PairOutcome outcome;
  outcome.found[outcome.count++] = found_from(fitted, pipeline);
  outcome.probability = fitted.fits() ? 1 / (1 + std::exp(-fitted.log_odds)) : 0;
  const Uncertainty uncertainty = uncertainty_of(pair.problem, fitted, fitted.is_constrained(), fit);
  const Frame& frame = pair.problem.in_callers_order().target.frame;
  outcome.covariance = uncertainty.covariance(frame);
  Point::Map(outcome.centre.data()) = frame.place_of(uncertainty.centre);
  outcome.excess = uncertainty.excess;
  Matrix8::Map(outcome.moments.data()) =
      moments_of(contacts_in_callers_order(pair.problem, fit),
                 fitted.features.inlier_distance * pair.problem.user_unit(fit.pose) / frame.unit, frame);
  return outcome;
}

}  // namespace

double PairOutcome::rmse_after(const Vector7& motion) const {
  Vector8 terms;
  terms << motion, 1;
  return std::sqrt(std::abs(terms.dot(Matrix8::Map(moments.data()).lazyProduct(terms))));
}

PairOutcome run_pair_task(const PairTask& task, const SharedScan& source, const SharedScan& target,
                          const PairSettings& settings, const Control& control) {
  Options options;
  options.model = settings.model;
  // Under a model with scales, scans are measured by their own radii, and may differ in how much they show.
  constexpr double kWidestScale = 3;
  const double guessed = task.guess ? scale_of(as_pose(*task.guess)) : 1;
  options.min_scale = std::min(guessed, 1 / kWidestScale),
  options.max_scale = std::max(guessed, kWidestScale);
  options.ignore_colour = settings.ignore_colour;
  options.seed = settings.seed;
  options.calibration = settings.calibration;
  // Without a guess they start far apart, since the frames of two scanners say nothing of where they stood.
  const double apart = 100 * (source->given_radius() + target->given_radius());
  options.guess = task.guess.value_or(as_transform(Pose(Eigen::Translation3d(apart, 0, 0))));
  Problem problem = pose_problem({source, target}, options, control);
  problem.is_guessed = task.guess.has_value();
  Variant pair("as_given", problem, options);
  const PairOutcome outcome =
      task.kind == PairTask::Kind::Fit
          ? fit_pair(pair)
          : search_pair(pair, task.kind == PairTask::Kind::ShortSearch ? Effort{1} : Effort{});
  return control.interrupted() ? PairOutcome() : outcome;
}

}  // namespace pcl::concave
