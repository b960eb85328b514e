#include "program/report.h"

#include <cmath>
#include <iomanip>
#include <sstream>

#include "program/json.h"

namespace pcl::concave::program {
namespace {

Json counts_of(const IgnoredPoints& ignored) {
  return {{"non_finite", ignored.non_finite}, {"repeated", ignored.repeated},
          {"no_return", ignored.no_return},   {"stray", ignored.stray},
          {"thinned", ignored.thinned},       {"withheld", ignored.withheld}};
}

/// A line with the reasons that apply, if any do.
std::string ignored_line(const IgnoredPoints& ignored, const std::string& role) {
  const Json counts = counts_of(ignored);
  std::string list;
  for (const auto& entry : counts.items()) {
    if (entry.value() != 0) list += (list.empty() ? "" : ", ") + entry.value().dump() + ' ' + entry.key();
  }
  return list.empty() ? "" : "ignored    in the " + role + ": " + list + '\n';
}

}  // namespace

std::string json_report(const Result& result) {
  Json rivals = Json::array();
  for (const Transform& rival : result.rivals) rivals.push_back(rows_of(rival));
  Json copies = Json::array();
  for (const auto& [transform, probability, overlap] : result.copies)
    copies.push_back({{"transform", rows_of(transform)}, {"probability", probability}, {"overlap", overlap}});
  const Json report = {
      {"transform", rows_of(result.transform)},
      {"converged", result.converged},
      {"verdict", to_string(result.verdict)},
      {"reason", result.reason},
      {"rivals", rivals},
      {"stop", to_string(result.stop)},
      {"energy", result.energy},
      {"lower_bound", result.lower_bound + 0.0},
      {"nodes", result.nodes},
      {"matches", result.pairs.size()},
      {"overlap", result.overlap},
      {"rmse", result.rmse},
      {"backend", to_string(result.backend)},
      {"seconds", result.seconds},
      {"source_sample_size", result.source_sample_size},
      {"target_sample_size", result.target_sample_size},
      {"ignored",
       {{"source", counts_of(result.ignored.source)}, {"target", counts_of(result.ignored.target)}}},
      {"cause", to_string(result.cause)},
      {"covariance", rows_of(result.covariance, 6)},
      {"centre", numbers_of(result.centre.data(), 3)},
      {"exhaustive", result.exhaustive},
      {"exhaustive_distance", result.exhaustive_distance},
      {"exhaustive_strays", result.exhaustive_strays},
      {"cut_short", result.cut_short},
      {"suggested_scale", result.suggested_scale},
      {"probability", result.probability},
      {"on_limit", result.on_limit},
      {"copies", copies}};
  return report.dump() + '\n';
}

std::string text_report(const Result& result) {
  std::ostringstream text;
  text << "verdict    " << to_string(result.verdict) << ": " << result.reason << '\n';
  if (result.cause != Cause::None) text << "cause      " << to_string(result.cause) << '\n';
  text << "transform  source to target\n";
  // Map coordinates in the millions need this many digits of the rotation.
  text << std::fixed << std::setprecision(12);
  for (std::size_t at = 0; at < result.transform.size(); ++at) {
    const bool rounds_to_zero = std::abs(result.transform[at]) <= 0.5e-12;
    text << ' ' << std::setw(17) << (rounds_to_zero ? 0 : result.transform[at]) << (at % 4 == 3 ? "\n" : "");
  }
  // No calibration could support more nines.
  text << "right      with probability " << std::setprecision(3) << std::min(result.probability, 0.999)
       << '\n';
  text << std::defaultfloat << std::setprecision(4);
  if (!result.rivals.empty()) text << "rivals     " << result.rivals.size() << ", listed by --json\n";
  if (!result.copies.empty()) text << "copies     " << result.copies.size() << ", listed by --json\n";
  if (result.exhaustive) {
    text << "exhaustive no " << (result.verdict == Verdict::NoMatch ? "" : "other ") << "pose lays "
         << std::ceil(100 * (1 - result.exhaustive_strays) - 1e-9) << "% of the smaller cloud within "
         << result.exhaustive_distance << " of the larger\n";
  }
  const auto deviation = [&](std::size_t first) {
    return std::sqrt(result.covariance[7 * first] + result.covariance[7 * (first + 1)] +
                     result.covariance[7 * (first + 2)]);
  };
  if (result.verdict != Verdict::NoMatch) {
    text << std::setprecision(2) << "deviation  " << deviation(0) * 180 / M_PI << " degrees, and "
         << deviation(3) << " at the centre of the overlap\n"
         << std::setprecision(4);
  }
  text << "overlap    " << std::lround(100 * result.overlap) << "%, at an RMS distance of " << result.rmse
       << '\n'
       << "energy     " << result.energy << ", lower bound " << result.lower_bound + 0.0 << ", for "
       << result.pairs.size() << " matches between " << result.source_sample_size << " and "
       << result.target_sample_size << " points\n"
       << ignored_line(result.ignored.source, "source") << ignored_line(result.ignored.target, "target")
       << "stop       " << to_string(result.stop) << " after " << result.nodes << " nodes";
  if (result.stop == Stop::Proved)
    text << ": no pose and matching of these points goes below the lower bound";
  text << "\ntime       " << std::setprecision(3) << result.seconds << " s on " << to_string(result.backend)
       << '\n';
  return text.str();
}

std::string json_line(const TraceRecord& record) {
  Json leaders = Json::array();
  for (const TracedPose& pose : record.leaders) {
    Json features = Json::object(), terms = Json::object();
    for (const auto& [name, value] : pose.features) features[name] = value;
    for (const auto& [name, value, weight] : pose.terms) terms[name] = {value, weight};
    leaders.push_back({{"transform", rows_of(pose.transform)},
                       {"log_odds", pose.log_odds},
                       {"guess_credit", pose.guess_credit},
                       {"features", features},
                       {"terms", terms},
                       {"weights", pose.weights}});
  }
  const Json line = {{"stage", record.stage}, {"variant", record.variant}, {"estimator", record.estimator},
                     {"round", record.round}, {"seconds", record.seconds}, {"proposed", record.proposed},
                     {"kept", record.kept},   {"leaders", leaders},        {"note", record.note}};
  return line.dump() + '\n';
}

std::string progress_line(const Progress& progress) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(1) << progress.seconds << " s  " << progress.stage;
  if (std::isfinite(progress.energy) && std::isfinite(progress.lower_bound)) {
    text << std::defaultfloat << std::setprecision(3) << "  " << progress.nodes << " nodes  energy "
         << progress.energy << "  bound " << progress.lower_bound << "  gap "
         << progress.energy - progress.lower_bound;
  }
  return text.str();
}

}  // namespace pcl::concave::program
