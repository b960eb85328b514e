#include "program/join_report.h"

#include <algorithm>
#include <iomanip>

#include "io/vector_fields.h"
#include "program/json.h"

namespace pcl::concave::program {

namespace {

void write_control(const std::vector<ControlResidual>& control, std::ostream& text) {
  if (!control.empty()) text << "  residual x          y          z  use       control point\n";
  for (const ControlResidual& point : control) {
    text << ' ';
    for (int axis = 0; axis < 3; ++axis)
      point.residual ? text << std::setw(11) << (*point.residual)[axis] : text << std::setw(11) << '-';
    text << (point.used            ? "  control   "
             : point.fault.empty() ? "  check     "
                                   : "  left out  ")
         << point.name << '\n';
  }
}

}  // namespace

std::string json_report(const NamedJoin& join) {
  return json_text(join);
}

std::string text_report(const JoinResult& result, const JoinInputs& scans) {
  std::vector<std::size_t> links(scans.size());
  std::vector<double> residuals(scans.size());
  for (const JoinLink& link : result.links) {
    for (const std::size_t scan : {link.source, link.target}) {
      links[scan] += link.used ? 1 : 0;
      residuals[scan] = std::max(residuals[scan], link.used ? link.residual : 0);
    }
  }
  std::ostringstream text;
  text << " scan  group  links  largest residual  deviation   degrees  file\n" << std::setprecision(2);
  for (std::size_t at = 0; at < scans.size(); ++at) {
    const JoinedScan& scan = result.scans[at];
    text << std::setw(5) << at << std::setw(7) << scan.group << std::setw(7) << links[at] << std::setw(18)
         << residuals[at] << std::setw(11) << scan.translation_deviation << std::setw(10)
         << scan.rotation_deviation << "  " << scans[at].label() << '\n';
  }
  write_control(result.control, text);
  for (const NeededLink& link : result.needed) {
    text << "group " << result.scans[link.source].group << " needs a link from " << scans[link.source].label()
         << " to " << scans[link.target].label() << ", but " << link.reason << '\n';
  }
  text << scans.size() << (scans.size() == 1 ? " scan in " : " scans in ") << result.groups
       << (result.groups == 1 ? " group" : " groups") << ", after " << std::fixed << std::setprecision(1)
       << result.seconds << " s" << (result.interrupted ? ", when the join was stopped" : "")
       << ". --json lists the transforms.\n";
  return text.str();
}

std::string progress_line(const JoinProgress& progress) {
  std::ostringstream text;
  text << std::fixed << std::setprecision(1) << progress.seconds << " s  " << progress.stage << "  "
       << progress.scans << " scans  " << progress.pairs << " pairs  " << progress.groups << " groups";
  return text.str();
}

std::vector<std::vector<std::size_t>> members_of_groups(const JoinResult& result) {
  std::vector<std::vector<std::size_t>> members(result.groups);
  for (std::size_t at = 0; at < result.scans.size(); ++at) {
    if (result.scans[at].usable) members[result.scans[at].group].push_back(at);
  }
  return members;
}

std::size_t main_group(const JoinResult& result) {
  std::vector<std::array<std::size_t, 3>> ranks(result.groups);
  for (const JoinedScan& scan : result.scans) {
    auto& [on_grid, kept, size] = ranks[scan.group];
    on_grid += scan.on_grid ? 1 : 0, kept += scan.kept ? 1 : 0, size += scan.usable ? 1 : 0;
  }
  return std::max_element(ranks.begin(), ranks.end()) - ranks.begin();
}

bool is_in_own_system(const JoinedScan& scan) {
  // In metres or feet. A scan that a receiver has placed is corrected by less, and two systems differ by
  // more.
  constexpr double kLargestCorrection = 100;
  const Eigen::Vector3d centre(scan.centre.data());
  return !((io::as_pose(scan.transform) * centre - centre).norm() > kLargestCorrection);
}

}  // namespace pcl::concave::program
