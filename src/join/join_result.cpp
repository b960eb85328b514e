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

void report_scans(const Assembly& assembly, const Adjustment& adjustment,
                  const std::map<std::size_t, double>& unit_factors, JoinResult& result) {
  const ScanSet& scans = assembly.scans;
  std::map<std::size_t, std::size_t> numbers;
  for (std::size_t position = 0; position < scans.size(); ++position) {
    const std::size_t scan = scans.indices[scans.originals[position]], first = assembly.group_of(scan),
                      frame = adjustment.frames[first];
    JoinedScan joined;
    joined.group = numbers.try_emplace(first, numbers.size()).first->second;
    joined.frame = scans.store.position(frame);
    if (scan != frame) joined.transform = scans.store.to_user(assembly.between(scan, frame), scan, frame);
    Point::Map(joined.centre.data()) = scans.store.centre(scan);
    const Vector7 variances = adjustment.covariances[scan].diagonal();
    joined.rotation_deviation = std::sqrt(variances.head<3>().sum()) * 180 / M_PI;
    joined.translation_deviation = std::sqrt(variances.segment<3>(3).sum()) * scans.store.unit(scan) *
                                   scale_of(as_pose(joined.transform));
    joined.usable = scans.takes_part(scans.indices[position]);
    const auto factor = unit_factors.find(first);
    joined.fault = factor != unit_factors.end() ? unit_fault(factor->second) : scans.faults[position];
    result.scans.push_back(joined);
  }
  result.groups = numbers.size();
}

JoinLink link_of(const ScanPair& pair, const PairOutcome& outcome, const Assembly& assembly) {
  const ScanSet& scans = assembly.scans;
  const auto tie = assembly.ties.all().find(pair);
  JoinLink link;
  link.used = tie != assembly.ties.all().end();
  Constraint measured =
      link.used ? tie->second
                : Constraint{pair.first, pair.second,
                             outcome.count > 0 ? as_pose(outcome.found[0].pose) : Pose::Identity()};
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

void report_links(const Assembly& assembly, const Linker& linker, const Adjustment& adjustment,
                  JoinResult& result) {
  std::map<ScanPair, PairOutcome> outcomes = adjustment.fits;
  for (const auto& [pair, search] : linker.searches()) outcomes.emplace(pair, search.outcome);
  for (const auto& [pair, tie] : assembly.ties.all()) outcomes.try_emplace(pair);
  for (const auto& [pair, outcome] : outcomes) result.links.push_back(link_of(pair, outcome, assembly));
  std::sort(result.links.begin(), result.links.end(), [](const JoinLink& a, const JoinLink& b) {
    return std::pair(a.source, a.target) < std::pair(b.source, b.target);
  });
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

JoinResult join_result_of(const Assembly& assembly, Linker& linker, const Adjustment& adjustment,
                          const std::map<std::size_t, double>& unit_factors) {
  JoinResult result;
  result.dimension = assembly.scans.motion.dimension;
  report_scans(assembly, adjustment, unit_factors, result);
  report_links(assembly, linker, adjustment, result);
  const std::vector<std::size_t> groups = assembly.groups();
  for (std::size_t rank = 1; rank < groups.size(); ++rank) {
    if (unit_factors.count(groups[rank]) == 0)
      result.needed.push_back(needed_link(groups[rank], groups[0], assembly, linker));
  }
  return result;
}

}  // namespace pcl::concave
