#include "join/grid.h"

#include <stdexcept>

namespace pcl::concave {
namespace {

/// The control points, and the other points that the scans on the grid have marked.
NamedPoints::Places known_places(const Assembly& assembly, const NamedPoints& points,
                                 const std::optional<GridPlacement>& placed) {
  NamedPoints::Places known = points.places_on_grid();
  if (!placed) return known;
  const Pose grid_from_group = inverted(assembly.poses[placed->scan] * placed->scan_from_grid);
  for (const auto& [point, place] : points.places_in(placed->scan, assembly))
    known.emplace(point, grid_from_group * place);
  return known;
}

/// The mean angle between the z of a group's scans and that of the grid, in degrees.
double tilt_under(const Pose& grid_from_group, std::size_t group, const Assembly& assembly) {
  double sum = 0;
  for (const std::size_t scan : assembly.fellows(group)) {
    const Point up = (grid_from_group * assembly.poses[scan]).linear().col(2);
    sum += std::atan2(up.head<2>().norm(), up.z());
  }
  return sum / static_cast<double>(assembly.fellows(group).size()) * 180 / M_PI;
}

/// Points in one plane fit their mirror image as well, with the scans turned over. Only a scanner that stood
/// about level tells which is meant.
void check_handedness(const PointFit& fit, std::size_t group, const Assembly& assembly,
                      const NamedPoints& points, std::vector<std::string>& warnings) {
  const Leeway leeway = points.leeway_in(group, assembly);
  const PointFit mirrored = fit_points(with_axes_exchanged(fit.agreeing), assembly.scans.motion, leeway);
  const PointFit direct = fit_points(fit.agreeing, assembly.scans.motion, leeway);
  if (is_clearly_closer(direct, mirrored, leeway)) return;
  const auto is_more_level = [&](const PointFit& one, const PointFit& other) {
    constexpr double kLevel = 15, kSlight = 2;
    const double tilt = tilt_under(one.pose, group, assembly);
    return tilt < kLevel && 3 * tilt + kSlight < tilt_under(other.pose, group, assembly);
  };
  const std::string subject = "the control points " + points.list_of(fit.agreeing.points);
  if (is_more_level(mirrored, direct)) {
    throw std::invalid_argument(
        subject +
        " would turn the scans over, but leave them level if northing comes before easting: name "
        "the columns so, or exchange them, or else add a point that is not in their plane");
  }
  if (!is_more_level(direct, mirrored))
    warnings.push_back(subject +
                       " would fit as well with northing and easting exchanged: see that x is east");
}

void require_same_frame(const Assembly& assembly, const NamedPoints& points, const GridPlacement& kept) {
  const PointPairs shared =
      NamedPoints::shared_by(points.places_in(kept.scan, assembly), points.places_on_grid());
  const Pose group_from_grid = assembly.poses[kept.scan] * kept.scan_from_grid;
  const double most = points.leeway_in(kept.scan, assembly).most;
  std::size_t astray = 0;
  for (std::size_t at = 0; at < shared.points.size(); ++at)
    astray += (group_from_grid * shared.targets[at] - shared.sources[at]).norm() > most ? 1 : 0;
  if (2 * astray <= shared.points.size()) return;
  throw std::invalid_argument("the control points " + points.list_of(shared.points) +
                              " are not in the frame of the kept scans, which cannot move: give the earlier "
                              "join as rough poses instead");
}

}  // namespace

void require_enough_control(const NamedPoints& points, const ScanSet& scans) {
  const PointPairs all = NamedPoints::shared_by(points.places_on_grid(), points.places_on_grid());
  if (all.points.empty())
    throw std::invalid_argument("no mark has the name of a control point that is to be used");
  // Until they are scaled, the scans' size says nothing of the grid's.
  const double radius = scans.motion.has_scale() ? Spread(all.targets).radius() : scans[0].radius();
  const std::string weakness = weakness_of(all.targets, scans.motion, radius);
  if (weakness.empty()) return;
  throw std::invalid_argument("the control points that the scans mark (" + points.list_of(all.points) + ") " +
                              weakness);
}

GridPlacement place_on_grid(Assembly& assembly, const NamedPoints& points, std::optional<GridPlacement> kept,
                            std::vector<std::string>& warnings) {
  if (kept) require_same_frame(assembly, points, *kept);
  std::optional<GridPlacement> placed = std::move(kept);
  std::vector<std::string> failures;
  // Each group that is placed may mark the point that another lacks.
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    failures.clear();
    const NamedPoints::Places known = known_places(assembly, points, placed);
    for (const std::size_t group : assembly.groups()) {
      if (placed && assembly.are_joined(group, placed->scan)) continue;
      const PointPairs shared = NamedPoints::shared_by(points.places_in(group, assembly), known);
      if (shared.points.empty()) continue;
      PointFit fit;
      const std::string failure = try_fit(shared, assembly.scans.motion, points.leeway_in(group, assembly),
                                          assembly.scans[group].radius(), fit);
      if (!failure.empty()) {
        failures.push_back("the control points of the group of scan " +
                           std::to_string(assembly.scans.store.position(group)) + " (" +
                           points.list_of(shared.points) + ") " + failure);
        continue;
      }
      check_handedness(fit, group, assembly, points, warnings);
      if (placed) {
        assembly.unite(group, placed->scan, placed->scan_from_grid * fit.pose);
      } else {
        placed = {group, inverted(fit.pose)};
      }
      has_grown = true;
    }
  }
  if (!placed)
    throw std::invalid_argument(failures.empty() ? "no scan that is of use marks a control point"
                                                 : failures[0]);
  warnings.insert(warnings.end(), failures.begin(), failures.end());
  return *placed;
}

}  // namespace pcl::concave
