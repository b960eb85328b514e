#include "program/join_run.h"

#include <iostream>

#include "io/coordinate_system.h"
#include "program/console.h"
#include "program/join_outputs.h"
#include "program/join_report.h"
#include "program/run.h"
#include "program/transform_file.h"

namespace pcl::concave::program {
namespace {

constexpr const char* kJoinName = "pcl_concave_join";

PreparedCloud prepared_from(const Input& input) {
  if (input.in_degrees)
    io::reject("the coordinates are degrees of latitude and longitude: project the scan first");
  return PreparedCloud(input.view());
}

JoinResult join_with_progress(const JoinInputs& scans, JoinArguments arguments, const io::Codecs& codecs,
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
  for (const io::Path& path : arguments.scans) {
    for (const io::ScanFile& file : io::scans_in(path, codecs, arguments.columns)) scans.push_back({file});
  }
  io::Warnings warnings;
  const JoinResult result = join_with_progress(scans, arguments, codecs, warnings);
  warn(kJoinName, warnings);
  std::cout << (arguments.json ? json_report(result, scans) : text_report(result, scans)) << std::flush;
  warn(kJoinName, write_outputs(arguments, scans, result, codecs));
  return result.groups == 1 ? kSucceeded : kInconclusive;
}

}  // namespace

JoinResult join_inputs(const JoinInputs& scans, const JoinArguments& arguments, const io::Codecs& codecs,
                       io::Warnings& warnings) {
  check_destinations(arguments, scans, codecs);
  JoinOptions options = arguments.options;
  if (arguments.poses) options.poses = read_transforms(*arguments.poses, scans.size());
  std::vector<io::Warnings> doubts(scans.size());
  std::vector<std::optional<io::CoordinateSystem>> systems(scans.size());
  const auto read = [&](std::size_t at) {
    if (scans[at].held != nullptr) return prepared_from(*scans[at].held);
    const Input input(scans[at].file.read(codecs, io::Need::Matching), scans[at].label());
    doubts[at] = input.warnings;
    systems[at].emplace(input.table.coordinate_system);
    return prepared_from(input);
  };
  JoinResult result = join_clouds(scans.size(), read, options);
  for (std::size_t at = 0; at < scans.size(); ++at) {
    warnings.insert(warnings.end(), doubts[at].begin(), doubts[at].end());
    for (const std::string& difference :
         systems[at] && systems[0] ? systems[at]->differences_from(*systems[0]) : io::Warnings())
      warnings.push_back(scans[at].label() + " and " + scans[0].label() + ": " + difference);
    std::string& fault = result.scans[at].fault;
    // What could not be read has named its file already.
    const std::string named = scans[at].file.path.string() + ": ";
    if (fault.rfind(named, 0) == 0) fault.erase(0, named.size());
    if (!fault.empty()) warnings.push_back(scans[at].label() + ": " + fault);
  }
  return result;
}

int run_join_program(int count, const char* const* words, const io::Codecs& codecs) {
  return run_as_process(kJoinName, [&] { return run_join(parse_join_arguments(count, words), codecs); });
}

}  // namespace pcl::concave::program
