#include "search/tracer.h"

#include <locale>
#include <sstream>

#include "decide/log_odds.h"
#include "decide/thresholds.h"

namespace pcl::concave {
namespace {

/// Those that its kind of data has. `unit` converts lengths.
std::vector<TracedPose::Feature> named(const Features& of, bool has_terms, double unit) {
  std::vector<TracedPose::Feature> features = {
      {"overlap", of.overlap}, {"rmse", of.rmse * unit}, {"information", of.information}};
  const auto add = [&](std::initializer_list<TracedPose::Feature> more) {
    features.insert(features.end(), more);
  };
  if (has_terms) {
    add({{"facets", of.facets},
         {"contact_share", of.contact_share},
         {"places", of.places},
         {"agreement", of.agreement},
         {"outline", of.outline},
         {"diverging", of.diverging},
         {"seen_through", of.seen_through},
         {"facets_seen_through", of.facets_seen_through},
         {"opposed", of.opposed},
         {"beyond", of.beyond},
         {"off_model", of.off_model},
         {"slides_stopped", of.slides_stopped}});
  }
  if (of.is_of_map()) add({{"misfit", of.misfit}});
  if (of.textured > 0) add({{"likeness", of.likeness}, {"textured", of.textured}});
  if (std::isfinite(of.log_likelihood_ratio)) add({{"log_likelihood_ratio", of.log_likelihood_ratio}});
  if (of.kind == DataKind::Points)
    add({{"log_matchings", of.log_matchings},
         {"log_poses", of.log_poses},
         {"log_chance_level", of.log_chance_level}});
  if (of.kind == DataKind::Probes) add({{"noise", of.noise}});
  if (of.kind != DataKind::Points && of.kind != DataKind::Line) add({{"redundancy", of.redundancy}});
  return features;
}

TracedPose traced(const Hypothesis& hypothesis, double credit, const Estimator& estimator) {
  const Features& features = hypothesis.features;
  const Calibration::Table* weights = weights_for(features, estimator.options.calibration);
  TracedPose pose{estimator.problem.in_user_coordinates(hypothesis.pose),
                  hypothesis.log_odds,
                  credit,
                  named(features, weights != nullptr, estimator.problem.user_unit(hypothesis.pose)),
                  {},
                  ""};
  if (weights == nullptr) return pose;
  pose.weights = kTableNames[table_for(features)];
  const Calibration::Table terms = terms_of(features);
  for (std::size_t at = 0; at < kTermNames.size(); ++at)
    pose.terms.push_back({kTermNames[at], terms[at], (*weights)[at]});
  if (features.kind != DataKind::Copy) pose.terms.push_back({"places", std::log(features.places), -1});
  return pose;
}

}  // namespace

TraceRecord Tracer::blank(const char* stage, std::size_t proposed, std::size_t kept, std::string note) const {
  return {stage, variant_, criteria_for(estimator_.kind).name, round, 0, proposed, kept, {}, std::move(note)};
}

Tracer::Tracer(const Estimator& estimator, const char* variant)
    : estimator_(estimator), problem_(estimator.problem), variant_(variant) {
  if (!problem_.control.is_traced()) return;
  std::ostringstream note;
  note.imbue(std::locale::classic());
  note.precision(3);
  const char *moved = problem_.swapped ? "target" : "source", *fixed = problem_.swapped ? "source" : "target";
  note << "the " << moved << "'s " << problem_.source.size() << " points move over the " << fixed << "'s "
       << problem_.target.size();
  if (estimator.voxel > 0)
    note << ", whose voxels are " << estimator.voxel * problem_.target.frame.unit << " wide";
  problem_.control.trace(blank("prepare", 0, 0, note.str()));
}

void Tracer::record(const char* stage, std::size_t proposed, std::size_t kept, const char* note) const {
  if (problem_.control.is_traced()) problem_.control.trace(blank(stage, proposed, kept, note));
}

void Tracer::record(const char* stage, std::size_t proposed, const HypothesisSet& hypotheses,
                    const char* note) const {
  if (!problem_.control.is_traced()) return;
  TraceRecord record = blank(stage, proposed, hypotheses.ranking().size(), note);
  const Hypothesis winner = hypotheses.winner();
  std::vector<Hypothesis> leaders = hypotheses.others();
  leaders.insert(leaders.begin(), winner);
  for (const Hypothesis& each : leaders)
    record.leaders.push_back(traced(each, hypotheses.posterior(each) - each.log_odds, estimator_));
  problem_.control.trace(std::move(record));
}

void Tracer::record(const char* stage, const std::vector<Hypothesis>& tried, std::size_t kept) const {
  if (!problem_.control.is_traced()) return;
  TraceRecord record = blank(stage, tried.size(), kept, "");
  for (const Hypothesis& each : tried) record.leaders.push_back(traced(each, 0, estimator_));
  problem_.control.trace(std::move(record));
}

}  // namespace pcl::concave
