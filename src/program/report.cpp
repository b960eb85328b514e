#include "program/report.h"

#include <cmath>
#include <iomanip>
#include <sstream>

#include "program/json.h"

namespace pcl::concave::program {
namespace {

/// A line with the reasons that apply, if any do.
std::string ignored_line(const IgnoredPoints& ignored, const std::string& role) {
  std::string list;
  for_each_key(ignored, [&](const char* reason, std::size_t count) {
    if (count > 0) list += (list.empty() ? "" : ", ") + std::to_string(count) + ' ' + reason;
  });
  return list.empty() ? "" : "ignored    in the " + role + ": " + list + '\n';
}

void write_distances(const DistanceStatistics& found, std::ostream& text) {
  text << "distances  of " << found.count << " points";
  if (found.unmeasured > 0) text << ", while " << found.unmeasured << " have none";
  text << '\n';
  if (found.count == 0) return;
  text << "           mean " << found.mean << ", RMS " << found.rms << ", from " << found.min << " to "
       << found.max << "\n           90% lie between " << found.percentiles.at(5) << " and "
       << found.percentiles.at(95) << '\n';
  if (!found.within) return;
  // Rounding up would pass a part that has points out of tolerance.
  text << "within     " << std::floor(1e4 * *found.share_within) / 100 << "% lie within " << *found.within
       << '\n';
}

}  // namespace

std::string json_report(const PairReport& report) {
  return json_text(report);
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
  if (result.deformation) {
    text << "deformed   first by " << result.deformation->rms << " RMS and at most "
         << result.deformation->max << ", as --json lists\n";
  }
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
       << '\n';
  if (result.distances) write_distances(*result.distances, text);
  text << "energy     " << result.energy << ", lower bound " << result.lower_bound + 0.0 << ", for "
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
  return json_text(record);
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
