#include "join/kept_scans.h"

#include <stdexcept>

#include "join/ties.h"

namespace pcl::concave {

KeptScans::KeptScans(ScanSet& scans, const JoinOptions& options, bool is_stopped,
                     std::vector<std::string>& warnings)
    : scans_(scans), options_(options) {
  if (!options.keep) return;
  // Saving a scan again moves its centroid by far less, in radii.
  constexpr double kSameCentre = 1e-3;
  std::map<std::size_t, std::size_t> sizes;
  for (std::size_t at = 0; at < options.keep->scans.size(); ++at) {
    const JoinedScan& before = options.keep->scans[at];
    if (!before.usable) continue;
    ++sizes[before.group];
    const std::optional<std::size_t> position = position_of(at);
    if (!position || !scans.takes_part(scans.at_position(*position))) continue;
    const std::size_t scan = scans.at_position(*position);
    const double moved = (scans.store.centre(scan) - Point(before.centre.data())).norm();
    if (moved > kSameCentre * scans[scan].radius() * scans.store.unit(scan)) {
      warnings.push_back("scan " + std::to_string(*position) +
                         " no longer has the points that it had in the kept join, so it counts as new");
    } else {
      earlier_.emplace(scan, at);
    }
  }
  std::map<std::size_t, ScanList> groups;
  for (const auto& [scan, at] : earlier_) groups[earlier(scan).group].push_back(scan);
  for (const auto& [group, body] : groups) bodies_.push_back(body);
  const auto rank_of = [&](const ScanList& body) {
    return std::pair(earlier(body[0]).on_grid, sizes[earlier(body[0]).group]);
  };
  std::stable_sort(bodies_.begin(), bodies_.end(),
                   [&](const ScanList& a, const ScanList& b) { return rank_of(a) > rank_of(b); });
  if (bodies_.empty() && !is_stopped)
    throw std::invalid_argument("none of the scans is one of the kept join: give those too, as they were");
  for (const ScanList& body : bodies_) scans.forbid_links_among(body);
}

std::optional<std::size_t> KeptScans::position_of(std::size_t earlier) const {
  return options_.keep_positions.empty() ? earlier : options_.keep_positions[earlier];
}

Pose KeptScans::between(std::size_t source, std::size_t target) const {
  return scans_.store.from_user(
      inverted(as_pose(earlier(target).transform)) * as_pose(earlier(source).transform), source, target);
}

void KeptScans::bind(Assembly& assembly) const {
  for (const ScanList& body : bodies_) {
    // Prim's tree, so that the chains of ties, along which drift is allowed for, follow the site.
    Points places;
    for (const std::size_t scan : body) places.emplace_back(between(scan, body[0]).translation());
    std::vector<std::pair<double, std::size_t>> nearest(body.size(), {HUGE_VAL, 0});
    for (std::size_t last = 0, bound = 1; bound < body.size(); ++bound) {
      for (std::size_t at = 0; at < body.size(); ++at) {
        nearest[at] = assembly.are_joined(body[at], body[0])
                          ? std::pair(HUGE_VAL, at)
                          : std::min(nearest[at], std::pair((places[at] - places[last]).norm(), last));
      }
      last = std::min_element(nearest.begin(), nearest.end()) - nearest.begin();
      const std::size_t source = body[last], target = body[nearest[last].second];
      const double radius = scans_[target].radius();
      assembly.bind({source, target, between(source, target),
                     even_information(radius, kFloatRounding * radius), HUGE_VAL},
                    Voucher::KeptPoses);
    }
  }
}

ScanList KeptScans::staying_in(std::size_t group, const Assembly& assembly) const {
  const auto is_in_group = [&](const ScanList& body) { return assembly.are_joined(body[0], group); };
  const auto found = std::find_if(bodies_.begin(), bodies_.end(), is_in_group);
  // A scan that was left alone had no frame but its own.
  const bool was_placed = found != bodies_.end() && (found == bodies_.begin() || found->size() > 1);
  return was_placed ? *found : ScanList();
}

std::size_t KeptScans::anchor_of(const ScanList& body) const {
  const auto rank_of = [&](std::size_t scan) {
    return std::pair(earlier(scan).frame != earlier_.at(scan), earlier_.at(scan));
  };
  return *std::min_element(body.begin(), body.end(),
                           [&](std::size_t a, std::size_t b) { return rank_of(a) < rank_of(b); });
}

void KeptScans::carry_over(JoinResult& result) const {
  if (!options_.keep) return;
  const auto is_held = [&](std::size_t before) {
    const std::optional<std::size_t> position = position_of(before);
    return position && earlier_.count(scans_.at_position(*position)) > 0;
  };
  for (JoinLink link : options_.keep->links) {
    if (!link.used || !is_held(link.source) || !is_held(link.target)) continue;
    link.source = *position_of(link.source), link.target = *position_of(link.target);
    result.links.push_back(link);
  }
  const auto is_on_kept_grid = [](const JoinedScan& scan) { return scan.kept && scan.on_grid; };
  if (options_.control.empty() && std::any_of(result.scans.begin(), result.scans.end(), is_on_kept_grid))
    result.control = options_.keep->control;
  for (MarkResidual mark : options_.keep->marks) {
    if (!options_.marks.empty() || !is_held(mark.scan)) continue;
    mark.scan = *position_of(mark.scan);
    if (result.scans[mark.scan].kept) result.marks.push_back(mark);
  }
}

}  // namespace pcl::concave
