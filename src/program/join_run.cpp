#include "program/join_run.h"

#include <algorithm>
#include <iostream>

#include "io/coordinate_system.h"
#include "io/merge_schema.h"
#include "io/side_files.h"
#include "program/console.h"
#include "program/join_destinations.h"
#include "program/join_options.h"
#include "program/join_report.h"
#include "program/run.h"

namespace pcl::concave::program {
namespace {

constexpr const char* kJoinName = "pcl_concave_join";

PreparedCloud prepared_from(const Input& input) {
  if (input.in_degrees)
    io::reject("the coordinates are degrees of latitude and longitude: project the scan first");
  return PreparedCloud(input.view());
}

/// Sees each scan as the join reads it, so that an output which cannot hold one is refused before any search.
class OutputTrial {
 public:
  OutputTrial(const JoinArguments& arguments, const JoinInputs& scans, const io::Codecs& codecs)
      : destinations_(arguments, scans, codecs), output_(arguments.output), codecs_(codecs) {
    if (output_ && !destinations_.is_folder()) schema_.emplace(io::extension_of(*output_));
  }

  /// It does not throw, since the join would blame the scan and go on.
  void add(std::size_t scan, const io::PointTable& table) try {
    if (schema_) {
      schema_->add(table);
      has_pieces_ = true;
    } else if (output_) {
      io::check_output_format(table, destinations_.name_of(scan), codecs_);
    }
  } catch (const std::invalid_argument& error) {
    refusal_ = error.what();
  }

  void conclude() {
    try {
      if (std::exchange(has_pieces_, false) && refusal_.empty()) schema_->settle();
    } catch (const std::invalid_argument& error) {
      refusal_ = error.what();
    }
    if (!refusal_.empty()) io::reject(output_->string(), ": ", refusal_);
  }

 private:
  const JoinDestinations destinations_;
  const std::optional<io::Path> output_;
  const io::Codecs& codecs_;
  std::optional<io::MergeSchema> schema_;
  bool has_pieces_ = false;
  std::string refusal_;
};

/// A group has the system of the scan whose frame it has, unless control has taken that scan far away.
std::vector<std::vector<io::LasRecord>> systems_of_groups(const JoinedFiles& joined,
                                                          const std::vector<io::LasRecord>& named) {
  std::vector<std::vector<io::LasRecord>> systems(joined.result.groups);
  for (const JoinedScan& scan : joined.result.scans) {
    if (is_in_own_system(joined.result.scans[scan.frame]))
      systems[scan.group] = joined.facts[scan.frame].coordinate_system;
  }
  if (!named.empty()) systems[main_group(joined.result)] = named;
  return systems;
}

void warn_of_named_points(const JoinResult& result, const JoinInputs& scans, io::Warnings& warnings) {
  warnings.insert(warnings.end(), result.warnings.begin(), result.warnings.end());
  for (const MarkResidual& mark : result.marks) {
    if (!mark.fault.empty())
      warnings.push_back(scans[mark.scan].label() + ": the mark '" + mark.name +
                         "' is left out: " + mark.fault);
  }
  for (const ControlResidual& point : result.control) {
    if (!point.fault.empty())
      warnings.push_back("the control point '" + point.name + "' is left out: " + point.fault);
  }
}

JoinedFiles join_with_progress(const JoinInputs& scans, JoinArguments arguments, const io::Codecs& codecs,
                               io::Warnings& warnings) {
  ProgressLine line;
  if (ProgressLine::has_terminal())
    arguments.options.progress = [&](const JoinProgress& now) { line.show(now.seconds, progress_line(now)); };
  arguments.options.cancel = &catch_interrupt();
  return join_inputs(scans, arguments, codecs, warnings);
}

int run_join(const JoinArguments& arguments, const io::Codecs& codecs) {
  if (!arguments.notice.empty()) {
    std::cout << arguments.notice << std::flush;
    return kSucceeded;
  }
  if (arguments.scans.empty()) io::reject("expected files or a folder of scans (see --help)");
  JoinInputs scans;
  io::Warnings warnings;
  for (const io::Path& path : arguments.scans) {
    for (const io::ScanFile& file : io::scans_in(path, codecs, arguments.columns, warnings))
      scans.push_back({file});
  }
  const JoinedFiles joined = join_with_progress(scans, arguments, codecs, warnings);
  const JoinResult& result = joined.result;
  warn(kJoinName, warnings);
  std::cout << (arguments.json ? json_report(joined.named(scans)) : text_report(result, scans)) << std::flush;
  warn(kJoinName, write_outputs(arguments, scans, joined, codecs));
  return result.groups == 1 ? kSucceeded : kInconclusive;
}

}  // namespace

JoinedFiles join_inputs(const JoinInputs& scans, const JoinArguments& arguments, const io::Codecs& codecs,
                        io::Warnings& warnings) {
  if (scans.empty()) io::reject("there are no scans to join");
  OutputTrial trial(arguments, scans, codecs);
  std::vector<std::string> names;
  for (const JoinInput& scan : scans) names.push_back(scan.label());
  ResolvedJoin resolved(arguments, names, codecs, warnings);
  JoinOptions& options = resolved.options;
  options.progress = [&](const JoinProgress& now) {
    if (std::string_view(now.stage) != "reading") trial.conclude();
    if (arguments.options.progress) arguments.options.progress(now);
  };
  JoinedFiles joined{{}, std::vector<ScanFacts>(scans.size()), {}};
  options.has_coordinate_system = [&](std::size_t at) { return !joined.facts[at].coordinate_system.empty(); };

  std::vector<std::optional<io::Warnings>> doubts(scans.size());
  const auto take = [&](std::size_t at, const Input& input) {
    PreparedCloud prepared = prepared_from(input);
    if (doubts[at]) return prepared;
    doubts[at] = scans[at].held != nullptr ? io::Warnings() : input.warnings;
    joined.facts[at] = {input.table.coordinate_system, io::count_merged_scans(input.table).value_or(1)};
    trial.add(at, input.table);
    return prepared;
  };
  const auto read = [&](std::size_t at) {
    if (scans[at].held != nullptr) return take(at, *scans[at].held);
    const io::Need need = arguments.output && !doubts[at] ? io::Need::Everything : io::Need::Matching;
    return take(at, Input(scans[at].file.read(codecs, need), scans[at].label()));
  };
  JoinResult& result = joined.result = join_clouds(scans.size(), read, options);

  const auto has_system = [](const ScanFacts& facts) { return !facts.coordinate_system.empty(); };
  const std::size_t first =
      std::find_if(joined.facts.begin(), joined.facts.end(), has_system) - joined.facts.begin();
  for (std::size_t at = 0; at < scans.size(); ++at) {
    for (const std::string& doubt : doubts[at].value_or(io::Warnings())) warnings.push_back(doubt);
    for (const std::string& difference :
         at > first ? io::CoordinateSystem(joined.facts[at].coordinate_system)
                          .differences_from(io::CoordinateSystem(joined.facts[first].coordinate_system))
                    : io::Warnings())
      warnings.push_back(scans[at].label() + " and " + scans[first].label() + ": " + difference);
    std::string& fault = result.scans[at].fault;
    // What could not be read has named its file already.
    const std::string named = scans[at].file.path.string() + ": ";
    if (fault.rfind(named, 0) == 0) fault.erase(0, named.size());
    if (!fault.empty()) warnings.push_back(scans[at].label() + ": " + fault);
  }
  joined.systems = systems_of_groups(joined, resolved.system);
  warn_of_named_points(result, scans, warnings);
  return joined;
}

int run_join_program(int count, const char* const* words, const io::Codecs& codecs) {
  return run_as_process(kJoinName, [&] { return run_join(parse_join_arguments(count, words), codecs); });
}

}  // namespace pcl::concave::program
