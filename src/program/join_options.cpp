#include "program/join_options.h"

#include <algorithm>
#include <map>

#include "io/coordinate_system.h"
#include "io/named_system.h"
#include "io/text_scanner.h"
#include "program/saved_join.h"
#include "program/scan_names.h"
#include "program/transform_file.h"

namespace pcl::concave::program {
namespace {

/// Lists of marks come from other programs, which may write another case, no extension, or a Windows path.
std::vector<std::size_t> positions_loosely_named(std::string name, const std::vector<std::string>& scans) {
  std::vector<std::size_t> found = positions_named(name, scans);
  if (!found.empty()) return found;
  std::replace(name.begin(), name.end(), '\\', '/');
  const io::Path wanted = io::Path(io::lower_case(name)).filename();
  for (std::size_t at = 0; at < scans.size(); ++at) {
    const io::Path own = io::lower_case(scans[at]);
    if (own.filename() == wanted || own.stem() == wanted) found.push_back(at);
  }
  return found;
}

std::size_t only_one_of(const std::vector<std::size_t>& found, const std::string& name,
                        const std::vector<std::string>& scans) {
  if (found.size() == 1) return found[0];
  io::reject(name, found.empty() ? ": no scan has" : ": several scans have",
             " this name; give it as the join lists it, such as '", scans[found.empty() ? 0 : found[0]], "'");
}

/// One file may serve a whole project, of which only some scans are joined.
void add_marks(const std::vector<io::NamedMark>& marks, const std::vector<std::string>& scans,
               JoinOptions& options, io::Warnings& warnings) {
  std::map<std::string, std::vector<std::size_t>> positions;
  for (auto [name, mark] : marks) {
    const auto [entry, is_new] = positions.try_emplace(name);
    if (is_new) entry->second = positions_loosely_named(name, scans);
    if (entry->second.empty()) {
      if (is_new) warnings.push_back(name + ": no scan has this name, so its marks are left out");
      continue;
    }
    mark.scan = only_one_of(entry->second, name, scans);
    options.marks.push_back(mark);
  }
  if (options.marks.empty() && !marks.empty()) only_one_of({}, marks[0].scan, scans);
}

/// Returns the WKT of the kept join.
std::string take_kept(const Json& report, const std::vector<std::string>& scans, JoinOptions& options,
                      io::Warnings& warnings) {
  SavedJoin saved(report);
  const std::vector<std::string> listed = labels_in(report["scans"]);
  options.keep_positions = positions_of(listed, scans);
  const auto absent = [](const std::optional<std::size_t>& position) { return !position; };
  const auto first = std::find_if(options.keep_positions.begin(), options.keep_positions.end(), absent);
  const std::size_t count = std::count_if(first, options.keep_positions.end(), absent);
  if (count == listed.size())
    io::reject("the report names none of the scans: give those that it has as well as the new");
  if (count > 0) {
    warnings.push_back(listed[first - options.keep_positions.begin()] +
                       ": it is in the kept join but was not given, so the new report lacks it" +
                       (count > 1 ? " and " + std::to_string(count - 1) + " more" : ""));
  }
  options.keep = std::move(saved.result);
  return saved.crs;
}

}  // namespace

ResolvedJoin::ResolvedJoin(const JoinArguments& arguments, const std::vector<std::string>& scans,
                           const io::Codecs& codecs, io::Warnings& warnings)
    : options(arguments.options) {
  if (arguments.calibration) options.calibration = Calibration::read(*arguments.calibration);
  if (arguments.poses) read_rough_poses(*arguments.poses, scans, options);
  if (arguments.pose_report) take_rough_poses(Json::parse(*arguments.pose_report), scans, options);
  for (const auto& [first, second] : arguments.no_link) {
    options.no_link.push_back({only_one_of(positions_named(first, scans), first, scans),
                               only_one_of(positions_named(second, scans), second, scans)});
  }
  add_marks(arguments.named_marks, scans, options, warnings);
  if (arguments.marks) {
    io::read_text(*arguments.marks,
                  [&](std::string_view text) { add_marks(io::parse_marks(text), scans, options, warnings); });
  }
  if (arguments.control)
    io::read_text(*arguments.control,
                  [&](std::string_view text) { options.control = io::parse_control(text); });
  const auto keep = [&](std::string_view text) {
    system = io::records_of_wkt(take_kept(parse_report(text), scans, options, warnings));
  };
  if (arguments.keep) io::read_text(*arguments.keep, keep);
  if (arguments.kept_report) keep(*arguments.kept_report);
  if (arguments.crs) system = io::system_named(*arguments.crs, codecs);
}

}  // namespace pcl::concave::program
