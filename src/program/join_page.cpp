#include <algorithm>

#include "io/coordinate_system.h"
#include "io/text_scanner.h"
#include "program/join_report.h"
#include "program/page.h"
#include "program/page_data.h"

namespace pcl::concave::program {
namespace {

/// A page goes to other people, so it names no folders.
std::string bare_name(const io::Path& path) {
  return path.filename().string();
}

/// Pairs of a name and a value, for those that change the answer.
Json settings_of(const JoinArguments& arguments) {
  const JoinOptions& options = arguments.options;
  Json settings = Json::array();
  const auto add = [&](const char* name, const std::string& value) {
    settings.push_back(Json::array({name, value}));
  };
  add("Model", options.model == Model::Rigid ? "rigid"
               : options.model == Model::Yaw ? "level scans"
                                             : "a scale for each scan");
  for (const auto& [name, path] :
       {std::pair("Marks", arguments.marks), std::pair("Control", arguments.control),
        std::pair("Kept join", arguments.keep), std::pair("Rough poses", arguments.poses),
        std::pair("Calibration", arguments.calibration)}) {
    if (path) add(name, bare_name(*path));
  }
  if (arguments.pose_report || !options.poses.empty()) add("Rough poses", "given");
  for (const auto& [first, second] : arguments.no_link)
    add("No link", bare_name(first) + " and " + bare_name(second));
  for (const auto& [first, second] : options.no_link)
    add("No link", "scans " + std::to_string(first) + " and " + std::to_string(second));
  if (options.ordered) add("Order", "as scanned");
  add("Colour", options.ignore_colour ? "ignored" : "used where shape leaves a doubt");
  if (std::isfinite(options.time_limit)) add("Time limit", io::number_text(options.time_limit) + " s");
  add("Seed", std::to_string(options.seed));
  return settings;
}

/// A scan in its scanner's frame has its origin there. One that has been moved has it anywhere.
std::array<double, 3> station_of(const io::FileGeometry& geometry, const DepictedCloud& cloud) {
  const std::array<double, 3> eye = geometry.viewpoint.value_or(std::array<double, 3>{});
  const double distance =
      std::hypot(eye[0] - cloud.centre[0], eye[1] - cloud.centre[1], eye[2] - cloud.centre[2]);
  return distance < 2 * cloud.radius ? eye : cloud.centre;
}

}  // namespace

std::string join_page(const NamedJoin& join, const JoinArguments& arguments,
                      const std::vector<io::LasRecord>& system, const io::Codecs& codecs) {
  // A point takes twenty bytes of the page, and a section needs some thousands of each scan.
  constexpr std::size_t kUsualPoints = 500'000, kMostPoints = 1'500'000, kWantedOfScan = 5000;
  check_page_support();
  const JoinInputs& scans = join.inputs;
  JoinResult result = join.result;
  const auto is_idle = [](const JoinLink& link) { return !link.used && std::isnan(link.rmse); };
  result.links.erase(std::remove_if(result.links.begin(), result.links.end(), is_idle), result.links.end());
  const io::CoordinateSystem described(system);
  Json data = {{"report", Json::parse(json_report({result, scans, ""}))},
               {"groups", members_of_groups(result)},
               {"main", main_group(result)},
               {"version", PCL_CONCAVE_VERSION},
               {"settings", settings_of(arguments)},
               {"system", described.label()},
               {"units", arguments.units.empty() ? described.unit_symbol() : arguments.units}};
  const std::size_t points = std::clamp(kWantedOfScan * scans.size(), kUsualPoints, kMostPoints);
  for (std::size_t at = 0; at < scans.size(); ++at) {
    data["report"]["scans"][at]["file"] = bare_name(scans[at].label());
    Json& entry = data["clouds"].emplace_back();
    if (!result.scans[at].usable) continue;
    const io::FileGeometry geometry(scans[at].table(codecs, io::Need::Matching));
    const DepictedCloud cloud = depict(geometry.view(), 1 + points / scans.size());
    entry = shape_data(cloud);
    entry["station"] = station_of(geometry, cloud);
  }
  return framed(kJoinPage, data);
}

}  // namespace pcl::concave::program
