#include "join/units.h"

#include "decide/hypothesis.h"
#include "decide/thresholds.h"
#include "support/distinct_poses.h"
#include "support/units.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kPartnersTried = 4;

SharedScan multiplied(const Scan& scan, double factor) {
  Cloud cloud = scan;
  for (Point& point : cloud.points) point *= factor;
  if (cloud.viewpoint) *cloud.viewpoint *= factor;
  return std::make_shared<const Scan>(std::move(cloud));
}

/// The best log odds of a decisive pose on the members that it resembles most.
double odds_in_group(const SharedScan& scan, const ScanList& members, const ScanSet& scans,
                     const PairRunner& runner) {
  const Sketch sketch(scan);
  std::vector<double> similarities;
  for (const std::size_t member : members)
    similarities.push_back(sketch.signature.similarity(scans[member].signature));
  double best = -HUGE_VAL;
  for (const int index : best_few(similarities, kPartnersTried)) {
    const PairOutcome outcome =
        runner.run({0, 0, PairTask::Kind::ShortSearch}, scan, runner.scan_at(members[index]));
    const Hypothesis winner{Pose::Identity(), outcome.found[0].features, outcome.found[0].log_odds};
    if (outcome.count > 0 && winner.is_decisive()) best = std::max(best, winner.log_odds);
  }
  return best;
}

}  // namespace

std::optional<double> missing_unit_factor(std::size_t scan, const Assembly& assembly, std::size_t largest,
                                          const PairRunner& runner) {
  const ScanList& members = assembly.fellows(largest);
  std::vector<double> radii;
  for (const std::size_t member : members) radii.push_back(assembly.scans[member].radius());
  const double size = assembly.scans[scan].radius() / median(radii);

  std::optional<double> found;
  // Trying several factors gives chance more poses, so only odds that it never reaches will do.
  double best = kUnbeatable - kSureLead;
  for (const double factor : unit_factors_for(size, kSuspectSizes)) {
    const SharedScan given = runner.scan_at(scan);
    const double odds =
        given ? odds_in_group(multiplied(*given, factor), members, assembly.scans, runner) : -HUGE_VAL;
    if (odds > best) best = odds, found = factor;
  }
  return found;
}

}  // namespace pcl::concave
