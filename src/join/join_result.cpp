#include "join/join_result.h"

#include <algorithm>
#include <sstream>

#include "decide/thresholds.h"

namespace pcl::concave {
namespace {

std::string unit_fault(double factor) {
  std::ostringstream text;
  text << "the scan is in other units: it fits the others if its coordinates are multiplied by " << factor;
  return text.str();
}

/// From the poses of a scan's group to the frame that it is delivered in.
Pose frame_from_group(std::size_t scan, const JoinFindings& found) {
  const Assembly& assembly = found.assembly;
  const Datum& datum = found.adjustment.datums.at(assembly.group_of(scan));
  return datum.frame_from_scan * assembly.scans.store.user_from(datum.scan) *
         inverted(assembly.poses[datum.scan]);
}

/// For a scan that takes part.
void report_pose(std::size_t scan, const JoinFindings& found, JoinedScan& joined) {
  const Assembly& assembly = found.assembly;
  const ScanStore& store = assembly.scans.store;
  const Datum& datum = found.adjustment.datums.at(assembly.group_of(scan));
  const Pose to_datum = scan == datum.scan
                            ? Pose::Identity()
                            : as_pose(store.to_user(assembly.between(scan, datum.scan), scan, datum.scan));
  joined.frame = store.position(datum.scan);
  joined.on_grid = datum.on_grid;
  joined.kept = holds(datum.kept, scan);
  joined.transform =
      joined.kept ? found.kept.earlier(scan).transform : as_transform(datum.frame_from_scan * to_datum);
  const Vector7 variances = found.adjustment.covariances[scan].diagonal();
  joined.rotation_deviation = std::sqrt(variances.head<3>().sum()) * 180 / M_PI;
  joined.translation_deviation =
      std::sqrt(variances.segment<3>(3).sum()) * store.unit(scan) * scale_of(as_pose(joined.transform));
  // What is added to a model shares the error that the model has there.
  for (const std::size_t nearest : assembly.nearest_to(scan, datum.kept, 1)) {
    const JoinedScan& earlier = found.kept.earlier(joined.kept ? scan : nearest);
    joined.rotation_deviation = std::hypot(joined.rotation_deviation, earlier.rotation_deviation);
    joined.translation_deviation = std::hypot(joined.translation_deviation, earlier.translation_deviation);
  }
}

void report_scans(const JoinFindings& found, JoinResult& result) {
  const ScanSet& scans = found.assembly.scans;
  std::map<std::size_t, std::size_t> numbers;
  for (std::size_t position = 0; position < scans.size(); ++position) {
    const std::size_t scan = scans.at_position(position), first = found.assembly.group_of(scan);
    JoinedScan joined;
    joined.group = numbers.try_emplace(first, numbers.size()).first->second;
    joined.frame = scans.store.position(scan);
    if (scans.takes_part(scan)) report_pose(scan, found, joined);
    Point::Map(joined.centre.data()) = scans.store.centre(scan);
    joined.usable = scans.takes_part(scans.indices[position]);
    const auto factor = found.unit_factors.find(first);
    joined.fault = factor != found.unit_factors.end() ? unit_fault(factor->second) : scans.faults[position];
    result.scans.push_back(joined);
  }
  result.groups = numbers.size();
}

void report_named_points(const JoinFindings& found, const JoinOptions& options, JoinResult& result) {
  for (std::size_t at = 0; at < found.points.observations.size(); ++at) {
    const Judgement& judged = found.adjustment.judgements[at];
    const bool is_check = found.points.observations[at].is_check;
    std::optional<std::array<double, 3>> residual;
    double limit = NAN;
    std::string fault = found.points.faults[at];
    if (judged.residual) {
      const Pose into_frame = frame_from_group(judged.group, found);
      Point::Map(residual.emplace().data()) = into_frame.linear() * *judged.residual;
      limit = judged.limit * scale_of(into_frame);
      if (!judged.used && !is_check) fault = "it is a blunder, since the other points put it elsewhere";
    } else if (fault.empty()) {
      fault = "no scan that marks it is on the grid";
    }
    if (at < options.marks.size()) {
      result.marks.push_back({options.marks[at].scan, options.marks[at].name, residual, judged.used, fault});
    } else {
      const ControlPoint& given = options.control[at - options.marks.size()];
      result.control.push_back({given.name, residual, judged.used, given.position, is_check, limit, fault});
    }
  }
}

JoinLink link_of(const ScanPair& pair, const PairOutcome& outcome, const JoinFindings& found) {
  const Assembly& assembly = found.assembly;
  const ScanSet& scans = assembly.scans;
  const auto tie = assembly.ties.all().find(pair);
  JoinLink link;
  link.used = assembly.is_linked(pair);
  Constraint measured =
      link.used ? tie->second
                : Constraint{pair.first, pair.second,
                             outcome.count > 0 ? as_pose(outcome.found[0].pose) : Pose::Identity()};
  if (found.fits.count(pair) > 0 && outcome.count > 0) {
    link.rmse = outcome.rmse_after(measured.error(assembly.between(pair.first, pair.second))) *
                scale_of(frame_from_group(pair.second, found) * assembly.poses[pair.second]);
  }
  if (scans.store.position(measured.source) > scans.store.position(measured.target))
    measured = measured.reversed();
  const std::size_t source = measured.source, target = measured.target;
  link.source = scans.store.position(source), link.target = scans.store.position(target);
  if (!link.used && outcome.count == 0) return link;
  link.transform = scans.store.to_user(measured.pose, source, target);
  link.overlap = outcome.found[0].features.overlap;
  link.probability = outcome.probability;
  if (assembly.are_joined(source, target))
    link.residual = scans[source].spread.displacement(measured.pose, assembly.between(source, target)) *
                    scans.store.unit(target);
  if (!link.used) return link;
  Eigen::Matrix<double, 6, 1> per_unit;
  per_unit << Point::Ones(), Point::Constant(1 / scans.store.unit(target));
  Eigen::Matrix<double, 6, 6>::Map(link.information.data()) =
      per_unit.asDiagonal() * measured.information.topLeftCorner<6, 6>() * per_unit.asDiagonal();
  Point::Map(link.centre.data()) = scans.store.centre(target);
  return link;
}

void report_links(const JoinFindings& found, const Linker& linker, JoinResult& result) {
  std::map<ScanPair, PairOutcome> outcomes = found.fits;
  for (const auto& [pair, search] : linker.searches()) outcomes.emplace(pair, search.outcome);
  for (const auto& [pair, tie] : found.assembly.ties.all()) {
    if (found.assembly.is_linked(pair)) outcomes.try_emplace(pair);
  }
  for (const auto& [pair, outcome] : outcomes) result.links.push_back(link_of(pair, outcome, found));
}

const char* reason_to_doubt(const Ruling& ruling) {
  const Hypothesis& best = ruling.best.hypothesis;
  if (!best.is_likely()) return "no pose fits well: add a scan that overlaps both";
  if (ruling.is_another_place)
    return "the walls agree, but the things between them differ, as in two storeys: add a scan that shows "
           "both";
  if (!best.is_constrained())
    return "they can slide along each other: add a scan that shows a corner or a detail of both";
  if (best.log_odds >= kLeadToJoin && score_of(ruling.best) < kLeadToJoin)
    return "two scans fit well, but those around them do not: add a scan that overlaps both";
  if (score_of(ruling.best) < kLeadToJoin)
    return "they share too little to be sure: add a scan that overlaps both";
  return "another pose fits nearly as well: give rough poses, or add a scan that overlaps both";
}

NeededLink needed_link(std::size_t group, std::size_t largest, const Assembly& assembly, Linker& linker) {
  const std::optional<Ruling> ruling = linker.best_attachment(group);
  const ScanStore& store = assembly.scans.store;
  if (!ruling) {
    return {store.position(group), store.position(largest), kIdentity, 0,
            "no pose was found: add a scan that overlaps both groups"};
  }
  const Proposal& best = ruling->best;
  return {store.position(best.source), store.position(best.target),
          store.to_user(best.hypothesis.pose, best.source, best.target), 1 / (1 + std::exp(-ruling->lead)),
          reason_to_doubt(*ruling)};
}

}  // namespace

JoinResult join_result_of(const JoinFindings& found, Linker& linker, const JoinOptions& options) {
  const Assembly& assembly = found.assembly;
  JoinResult result;
  result.dimension = assembly.scans.motion.dimension;
  report_scans(found, result);
  report_links(found, linker, result);
  report_named_points(found, options, result);
  found.kept.carry_over(result);
  std::sort(result.links.begin(), result.links.end(), [](const JoinLink& a, const JoinLink& b) {
    return std::pair(a.source, a.target) < std::pair(b.source, b.target);
  });
  const std::vector<std::size_t> groups = assembly.groups();
  for (std::size_t rank = 1; rank < groups.size(); ++rank) {
    if (found.unit_factors.count(groups[rank]) == 0)
      result.needed.push_back(needed_link(groups[rank], groups[0], assembly, linker));
  }
  return result;
}

}  // namespace pcl::concave
