#include "program/join_outputs.h"

#include <algorithm>
#include <set>

#include "io/conventions.h"
#include "io/coordinate_system.h"
#include "io/g2o.h"
#include "io/merged_cloud.h"
#include "io/move_table.h"
#include "io/side_files.h"
#include "program/join_destinations.h"
#include "program/join_report.h"
#include "program/page.h"

namespace pcl::concave::program {
namespace {

namespace fs = std::filesystem;

/// Fills the field `scan`, from `first` on. A model that is joined again has its own numbers added to that.
void number_scans(io::PointTable& table, std::size_t first) {
  const int own = table.find("scan");
  const std::vector<double> earlier =
      io::count_merged_scans(table) ? table.values_of<double>({table.fields[own]}) : std::vector<double>();
  int field = own;
  if (earlier.empty() || table.fields[own].type.size < io::kUnsigned.size) {
    if (own >= 0) io::rename_field(own, io::free_name("scan", table), table);
    field = io::add_new_field("scan", io::kUnsigned, table);
  }
  for (std::size_t point = 0; point < table.size; ++point)
    table.store(point, field, static_cast<double>(first) + (earlier.empty() ? 0 : earlier[point]));
}

/// Writes the scans of each group in the frame and the coordinate system of that group.
class GroupWriter {
 public:
  GroupWriter(const JoinDestinations& destinations, const JoinInputs& scans, const JoinedFiles& joined,
              const io::Codecs& codecs)
      : destinations_(destinations), scans_(scans), joined_(joined), codecs_(codecs) {
    for (const ScanFacts& facts : joined.facts)
      first_numbers_.push_back(first_numbers_.back() + facts.numbers);
  }

  /// Groups share no frame, so each but the main one goes under a name of its own.
  void write_all(const io::Path& output) {
    const std::vector<std::vector<std::size_t>> groups = members_of_groups(joined_.result);
    const auto main = groups.begin() + static_cast<std::ptrdiff_t>(main_group(joined_.result));
    for (auto group = groups.begin(); group != groups.end(); ++group) {
      if (group->empty()) continue;
      if (group != main && group->size() == 1) {
        warnings.push_back(output.string() + ": it lacks " + scans_[group->front()].label() +
                           ", which was not placed");
        continue;
      }
      const std::size_t number = group - groups.begin();
      const io::Path path =
          group == main ? output : destinations_.apart_from(output, "group_" + std::to_string(number));
      if (group != main)
        warnings.push_back(path.string() + ": it holds a group that is in a frame of its own");
      destinations_.is_folder() ? write_each(number, path) : write_merged(*group, path);
    }
  }

  io::Warnings warnings;
  std::set<io::Path> written;

 private:
  /// Also the scans that repeat another.
  void write_each(std::size_t group, const io::Path& folder) {
    fs::create_directories(folder);
    for (std::size_t scan = 0; scan < scans_.size(); ++scan) {
      if (joined_.result.scans[scan].group != group) continue;
      const io::Path path = folder / destinations_.name_of(scan);
      destinations_.check(path);
      note(path, io::write_points(moved(scan), path, codecs_));
    }
  }

  void write_merged(const std::vector<std::size_t>& members, const io::Path& path) {
    destinations_.check(path);
    const auto numbered = [&](std::size_t at) {
      io::PointTable table = moved(members[at]);
      number_scans(table, first_numbers_[members[at]]);
      return table;
    };
    note(path, io::write_merged(members.size(), numbered, path, codecs_));
    for (const std::size_t scan : members) {
      if (joined_.facts[scan].numbers > 1 && first_numbers_[scan] > 0)
        warnings.push_back(path.string() + ": the scans of " + scans_[scan].label() + " are numbered from " +
                           std::to_string(first_numbers_[scan]) + " in it");
    }
  }

  io::PointTable moved(std::size_t scan) const {
    const JoinedScan& placed = joined_.result.scans[scan];
    io::PointTable table = io::moved(scans_[scan].table(codecs_, io::Need::Everything), placed.transform);
    table.coordinate_system = joined_.systems[placed.group];
    return table;
  }

  void note(const io::Path& path, const io::Warnings& found) {
    written.insert(path.lexically_normal());
    warnings.insert(warnings.end(), found.begin(), found.end());
  }

  const JoinDestinations& destinations_;
  const JoinInputs& scans_;
  const JoinedFiles& joined_;
  const io::Codecs& codecs_;
  std::vector<std::size_t> first_numbers_ = {0};
};

/// What an earlier run left under these names is in another frame.
void remove_outdated(const std::vector<io::Path>& earlier, const std::set<io::Path>& written,
                     bool in_folders) {
  for (const io::Path& path : earlier) {
    if (written.count(path.lexically_normal()) > 0) continue;
    fs::remove(path);
    std::error_code not_empty;
    if (in_folders) fs::remove(path.parent_path(), not_empty);
  }
}

}  // namespace

NamedJoin JoinedFiles::named(const JoinInputs& scans) const {
  return {result, scans, io::wkt_of(systems[main_group(result)])};
}

io::Warnings write_outputs(const JoinArguments& arguments, const JoinInputs& scans, const JoinedFiles& joined,
                           const io::Codecs& codecs) {
  const JoinDestinations destinations(arguments, scans, codecs);
  const JoinResult& result = joined.result;
  GroupWriter writer(destinations, scans, joined, codecs);
  // A join that was stopped replaces nothing that a finished one may have written.
  const auto instead_of = [&](const io::Path& path, const io::Path& partial) {
    writer.warnings.push_back(path.string() +
                              ": it is left as it was, and what the stopped join has placed goes to " +
                              partial.string());
    return partial;
  };
  const auto write = [&](io::Path path, const std::function<void(std::ostream&)>& content) {
    if (result.interrupted && fs::exists(path))
      destinations.check(
          path = instead_of(path, io::Path(path).replace_extension("partial" + path.extension().string())));
    io::write_whole(path, content);
  };
  if (arguments.graph) write(*arguments.graph, [&](std::ostream& out) { io::write_g2o(result, out); });
  if (arguments.plot)
    write(*arguments.plot, [&](std::ostream& out) {
      out << join_page(joined.named(scans), arguments, joined.systems[main_group(result)], codecs);
    });
  if (!arguments.output) return writer.warnings;

  std::vector<io::Path> earlier = destinations.earlier_outputs();
  io::Path output = *arguments.output;
  if (result.interrupted && !earlier.empty()) {
    output = instead_of(output, destinations.apart_from(output, "partial"));
    const std::string start =
        (destinations.is_folder() ? output : io::Path(output).replace_extension()).string();
    const auto is_finished = [&](const io::Path& path) { return path.string().rfind(start, 0) != 0; };
    earlier.erase(std::remove_if(earlier.begin(), earlier.end(), is_finished), earlier.end());
  }
  writer.write_all(output);
  if (!writer.written.empty()) remove_outdated(earlier, writer.written, destinations.is_folder());
  return writer.warnings;
}

}  // namespace pcl::concave::program
