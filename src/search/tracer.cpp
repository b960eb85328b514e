#include "search/tracer.h"

#include <locale>
#include <sstream>

#include "decide/log_odds.h"

namespace pcl::concave {
namespace {

/// Those that its kind of data has. `unit` converts lengths.
std::vector<TracedPose::Feature> named(const Features& of, double unit) {
  std::vector<TracedPose::Feature> features = {
      {"overlap", of.overlap}, {"rmse", of.rmse * unit}, {"information", of.information}};
  const auto add = [&](std::initializer_list<TracedPose::Feature> more) {
    features.insert(features.end(), more);
  };
  if (weights_for(of)) {
    add({{"facets", of.facets},
         {"contact_share", of.contact_share},
         {"places", of.places},
         {"agreement", of.agreement},
         {"outline", of.outline},
         {"diverging", of.diverging},
         {"seen_through", of.seen_through},
         {"off_model", of.off_model},
         {"slides_stopped", of.slides_stopped}});
  }
  if (of.kind == DataKind::Map) add({{"misfit", of.misfit}});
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

TracedPose traced(const Hypothesis& hypothesis, const HypothesisSet& among, const Problem& problem) {
  TracedPose pose{problem.in_user_coordinates(hypothesis.pose),
                  hypothesis.log_odds,
                  among.posterior(hypothesis) - hypothesis.log_odds,
                  named(hypothesis.features, problem.user_unit(hypothesis.pose)),
                  {},
                  ""};
  if (const std::optional<Weights> weights = weights_for(hypothesis.features)) {
    pose.weights = weights->name;
    const Terms terms = terms_of(hypothesis.features);
    for (std::size_t at = 0; at < terms.size(); ++at)
      pose.terms.push_back({kTermNames[at], terms[at], weights->values[at]});
  }
  return pose;
}

}  // namespace

TraceRecord Tracer::blank(const char* stage, std::size_t proposed, std::size_t kept, std::string note) const {
  const char* estimator =
      std::array{"surfaces", "curves", "map", "points", "probes", "plane", "line"}[static_cast<int>(kind_)];
  return {stage, variant_, estimator, round, 0, proposed, kept, {}, std::move(note)};
}

void Tracer::record_preparation(double resolution) const {
  if (!problem_.control.is_traced()) return;
  std::ostringstream note;
  note.imbue(std::locale::classic());
  note.precision(3);
  const char *moved = problem_.swapped ? "target" : "source", *fixed = problem_.swapped ? "source" : "target";
  note << "the " << moved << "'s " << problem_.source.size() << " points move over the " << fixed << "'s "
       << problem_.target.size();
  if (resolution > 0) note << ", whose voxels are " << resolution * problem_.target.frame.unit << " wide";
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
  record.leaders.push_back(traced(winner, hypotheses, problem_));
  for (const Hypothesis& other : hypotheses.others_than(winner))
    record.leaders.push_back(traced(other, hypotheses, problem_));
  problem_.control.trace(std::move(record));
}

}  // namespace pcl::concave
