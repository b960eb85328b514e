#include "join/named_points.h"

#include <set>
#include <stdexcept>

namespace pcl::concave {
namespace {

std::string without_case(std::string name) {
  for (char& letter : name) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return name;
}

/// Numbers the points by their names.
class PointNumbers {
 public:
  explicit PointNumbers(const JoinOptions& options) {
    std::map<std::pair<std::size_t, std::string>, std::string> spellings;
    const auto note = [&](std::size_t frame, const std::string& name) {
      if (spellings.try_emplace({frame, without_case(name)}, name).first->second != name)
        told_by_case_.insert(without_case(name));
    };
    for (const MarkedPoint& mark : options.marks) note(mark.scan, mark.name);
    for (const ControlPoint& point : options.control) note(SIZE_MAX, point.name);
  }

  /// Adds the name if it is new.
  std::size_t of(const std::string& name, std::vector<std::string>& names) {
    const std::string plain = without_case(name);
    const auto [entry, is_new] =
        numbers_.try_emplace(told_by_case_.count(plain) > 0 ? name : plain, names.size());
    if (is_new) names.push_back(name);
    return entry->second;
  }

 private:
  std::set<std::string> told_by_case_;
  std::map<std::string, std::size_t> numbers_;
};

}  // namespace

NamedPoints::NamedPoints(const ScanSet& scans, const JoinOptions& options)
    : grid(scans.size()), made_in(scans.size() + 1), scans_(scans) {
  PointNumbers numbers(options);
  // A target may stand beyond the part of a scan that is dense enough for its sketch.
  constexpr double kFarthestMark = 5;
  for (const MarkedPoint& mark : options.marks) {
    const std::size_t scan = scans.at_position(mark.scan), point = numbers.of(mark.name, names);
    if (!scans.takes_part(scan)) {
      add({scan, point, Point::Zero()}, "its scan took no part");
      continue;
    }
    Point place = inverted(scans.store.user_from(scan)) * Point(mark.position.data());
    if (scans.motion.dimension == 2) place.z() = 0;
    add({scan, point, place, mark.deviation / scans.store.unit(scan)},
        place.norm() > kFarthestMark * scans[scan].extent
            ? "it lies far outside its scan, though a mark must be in the scan's own coordinates"
            : "");
  }
  if (options.control.empty()) return;

  Point origin;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> coordinates;
    for (const ControlPoint& point : options.control) coordinates.push_back(point.position[axis]);
    origin(axis) = median(coordinates);
  }
  // The scans that take part come first, and a join that was stopped at once may have none.
  if (scans.takes_part(0))
    user_from_grid = make_pose(scans.store.user_from(0).linear(), Point::Zero(), origin);
  const std::size_t marked = names.size();
  std::map<std::size_t, const ControlPoint*> given;
  for (const ControlPoint& control : options.control) {
    const std::size_t point = numbers.of(control.name, names);
    const auto [first, is_new] = given.try_emplace(point, &control);
    if (first->second->position != control.position || first->second->is_check != control.is_check)
      throw std::invalid_argument("two different control points have the name '" + control.name + "'");
    Point place = inverted(user_from_grid) * Point(control.position.data());
    if (scans.motion.dimension == 2) place.z() = 0;
    add({grid, point, place, control.deviation / scale_of(user_from_grid), control.is_check},
        !is_new           ? "it is listed twice"
        : point >= marked ? "no scan marks it"
                          : "");
  }
}

void NamedPoints::add(Observation observation, std::string fault) {
  if (fault.empty()) made_in[observation.frame].push_back(observations.size());
  observations.push_back(std::move(observation));
  faults.push_back(std::move(fault));
}

NamedPoints::Places NamedPoints::places_in(std::size_t group, const Assembly& assembly) const {
  std::map<std::size_t, Points> all;
  for (const std::size_t scan : assembly.fellows(group)) {
    for (const std::size_t at : made_in[scan])
      all[observations[at].point].push_back(assembly.poses[scan] * observations[at].place);
  }
  Places places;
  for (const auto& [point, own] : all) places[point] = medoid_of(own);
  return places;
}

NamedPoints::Places NamedPoints::places_on_grid() const {
  Places places;
  for (const std::size_t at : made_in[grid]) {
    if (!observations[at].is_check) places[observations[at].point] = observations[at].place;
  }
  return places;
}

PointPairs NamedPoints::shared_by(const Places& source, const Places& target) {
  PointPairs pairs;
  for (const auto& [point, place] : source) {
    const auto other = target.find(point);
    if (other == target.end()) continue;
    pairs.points.push_back(point);
    pairs.sources.push_back(place);
    pairs.targets.push_back(other->second);
  }
  return pairs;
}

Leeway NamedPoints::leeway_in(std::size_t group, const Assembly& assembly) const {
  // In voxels, for scans without noise, and as a share of the radius of a group's stations.
  constexpr double kSharpestPick = 0.02, kMostDrift = 0.02;
  constexpr double kMostDeviations = 5;
  std::vector<double> voxels, noises;
  Points stations;
  double stated = 0;
  for (const std::size_t scan : assembly.fellows(group)) {
    const double scale = scale_of(assembly.poses[scan]);
    voxels.push_back(scale * scans_[scan].voxel);
    noises.push_back(scale * scans_[scan].noise);
    stations.emplace_back(assembly.poses[scan].translation());
    for (const std::size_t at : made_in[scan]) stated = std::max(stated, scale * observations[at].deviation);
  }
  // The grid's units are the scans' own, unless those are yet to be found.
  for (const std::size_t at : made_in[grid])
    stated = std::max(stated, scans_.motion.has_scale() ? 0 : observations[at].deviation);
  const double voxel = median(voxels);
  return {std::max(median(noises), kSharpestPick * voxel),
          voxel + kMostDrift * Spread(stations).radius() + kMostDeviations * stated};
}

std::string NamedPoints::list_of(const std::vector<std::size_t>& some) const {
  constexpr std::size_t kMostListed = 8;
  std::string list;
  for (std::size_t at = 0; at < std::min(some.size(), kMostListed); ++at)
    list += (at == 0 ? "'" : at + 1 == some.size() ? " and '" : ", '") + names[some[at]] + "'";
  return some.size() > kMostListed ? list + " and others" : list;
}

}  // namespace pcl::concave
