#include "program/saved_join.h"

#include <map>
#include <set>

#include "io/poses.h"

namespace pcl::concave::program {
namespace {

/// Leaves the member as it is if the key is null, as a NaN is, or came with a later version.
template <class Member>
void read_key(const Json& entry, const char* key, Member& member) {
  if (entry.contains(key) && !entry[key].is_null()) member = entry[key].get<Member>();
}
template <class Member>
void read_key(const Json& entry, const char* key, std::optional<Member>& member) {
  if (entry.contains(key) && !entry[key].is_null()) member = entry[key].get<Member>();
}

JoinedScan scan_in(const Json& entry, std::size_t first_of_group) {
  JoinedScan scan{entry.at("group").get<std::size_t>(), transform_in(entry), 0, 0, true, "", first_of_group};
  scan.centre.fill(NAN);
  read_key(entry, "rotation_deviation", scan.rotation_deviation);
  read_key(entry, "translation_deviation", scan.translation_deviation);
  read_key(entry, "usable", scan.usable);
  read_key(entry, "frame", scan.frame);
  // Python gives the centres that an old pickle lacks as nulls.
  if (entry.value("centre", Json::array({nullptr})).at(0).is_number()) read_key(entry, "centre", scan.centre);
  read_key(entry, "on_grid", scan.on_grid);
  read_key(entry, "kept", scan.kept);
  return scan;
}

JoinLink link_in(const Json& entry) {
  JoinLink link{entry.at("source").get<std::size_t>(), entry.at("target").get<std::size_t>(),
                transform_in(entry)};
  link.used = true;
  read_key(entry, "overlap", link.overlap);
  read_key(entry, "probability", link.probability);
  read_key(entry, "residual", link.residual);
  read_key(entry, "centre", link.centre);
  read_key(entry, "rmse", link.rmse);
  for (std::size_t at = 0; at < link.information.size(); ++at)
    link.information[at] = entry.at("information").at(at / 6).at(at % 6);
  return link;
}

template <class Residual>
Residual residual_in(const Json& entry) {
  Residual point;
  read_key(entry, "name", point.name);
  read_key(entry, "residual", point.residual);
  read_key(entry, "used", point.used);
  read_key(entry, "fault", point.fault);
  return point;
}

}  // namespace

SavedJoin::SavedJoin(const Json& report) try {
  if (!report.contains("scans")) io::reject("the report is not that of a join");
  std::map<std::size_t, std::size_t> firsts;
  for (const Json& entry : report["scans"]) {
    const std::size_t first =
        firsts.try_emplace(entry.at("group").get<std::size_t>(), files.size()).first->second;
    result.scans.push_back(scan_in(entry, first));
    files.push_back({entry.at("file").get<std::string>(), entry.at("index_in_file").get<std::size_t>()});
  }
  result.groups = firsts.size();
  for (const JoinedScan& scan : result.scans) {
    if (scan.group >= result.groups || scan.frame >= files.size())
      io::reject("the report lacks scans that it refers to");
  }
  for (const Json& entry : report.value("links", Json::array())) {
    if (entry.at("used").get<bool>()) result.links.push_back(link_in(entry));
  }
  for (const Json& entry : report.value("marks", Json::array()))
    read_key(entry, "scan", result.marks.emplace_back(residual_in<MarkResidual>(entry)).scan);
  for (const Json& entry : report.value("control", Json::array())) {
    ControlResidual& point = result.control.emplace_back(residual_in<ControlResidual>(entry));
    read_key(entry, "position", point.position);
    read_key(entry, "is_check", point.is_check);
    read_key(entry, "limit", point.limit);
  }
  read_key(report, "crs", crs);
} catch (const Json::exception& error) {
  reject_report(error);
}

void reject_report(const Json::exception& error) {
  io::reject("the report is not one that --json wrote: ", error.what());
}

Json parse_report(std::string_view text) {
  Json report = Json::parse(text, nullptr, false);
  if (!report.is_object()) io::reject("the report is not one that --json wrote");
  return report;
}

Transform transform_in(const Json& entry) {
  const Json rows = entry.is_object() ? entry.value("transform", Json::array()) : Json::array();
  const std::vector<Transform> found = io::parse_poses(rows.dump(), "").transforms;
  if (found.size() != 1) io::reject("a transform in the report is no 4x4 matrix");
  return found.front();
}

std::optional<Deformation> deformation_in(const Json& report) try {
  if (!report.contains("deformation") || report["deformation"].is_null()) return std::nullopt;
  const Json& entry = report["deformation"];
  Deformation deformation;
  entry.at("version").get_to(deformation.version);
  // Applying it names a later version, whose keys may be others.
  if (deformation.version != Deformation().version) return deformation;
  entry.at("width").get_to(deformation.width), entry.at("gains").get_to(deformation.gains);
  for (const Json& step : entry.at("steps")) {
    auto& [centres, weights] = deformation.steps.emplace_back();
    step.at("centres").get_to(centres), step.at("weights").get_to(weights);
  }
  return deformation;
} catch (const Json::exception& error) {
  io::reject("the deformation is not one that --json wrote: ", error.what());
}

std::vector<std::string> labels_in(const Json& scans) {
  std::set<std::string> with_several;
  for (const Json& entry : scans) {
    if (entry.value("index_in_file", std::size_t{0}) > 0) with_several.insert(entry.value("file", ""));
  }
  std::vector<std::string> labels;
  for (const Json& entry : scans) {
    io::ScanFile file{entry.value("file", "")};
    if (with_several.count(file.path.string()) > 0) file.index = entry.value("index_in_file", std::size_t{0});
    labels.push_back(label_of(file));
  }
  return labels;
}

}  // namespace pcl::concave::program
