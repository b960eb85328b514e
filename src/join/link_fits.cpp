#include "join/link_fits.h"

#include <algorithm>
#include <set>

#include "support/disjoint_sets.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

double firmness_of(const Matrix7& information) {
  return information.block<3, 3>(3, 3).trace();
}

/// Whether a third scan is tied far more firmly to both. A fit on the little that the two share, at the far
/// ends of their ranges, would add nothing but the risk of slipping.
bool is_bridged(const Constraint& tie, const TieGraph& ties) {
  const auto is_far_firmer = [&](std::size_t scan, std::size_t other) {
    const auto found = ties.all().find(std::minmax(scan, other));
    return found != ties.all().end() &&
           firmness_of(found->second.information) > 2 * firmness_of(tie.information);
  };
  return std::any_of(ties.tied_to(tie.source).begin(), ties.tied_to(tie.source).end(),
                     [&](std::size_t third) {
                       return is_far_firmer(tie.source, third) && is_far_firmer(third, tie.target);
                     });
}

/// The firmest tree of links, the loops, and each scan's firmest links. More would take longer and add
/// little.
std::set<ScanPair> pairs_to_fit(const Assembly& assembly) {
  constexpr std::size_t kFitsPerScan = 8;
  std::vector<ScanPair> all;
  std::vector<double> firmness;
  for (const auto& [pair, tie] : assembly.ties.all()) {
    if (!assembly.is_linked(pair)) continue;
    all.push_back(pair);
    firmness.push_back(firmness_of(tie.information));
  }
  const std::set<ScanPair> loops(assembly.loops.begin(), assembly.loops.end());
  std::set<ScanPair> chosen;
  std::vector<std::size_t> counts(assembly.scans.size());
  DisjointSets trees(assembly.scans.size());
  for (const int index : best_first(firmness)) {
    const auto [first, second] = all[index];
    const bool is_wanted =
        !is_bridged(assembly.ties.all().at(all[index]), assembly.ties) &&
        (std::min(counts[first]++, counts[second]++) < kFitsPerScan || loops.count(all[index]) > 0);
    if (trees.unite(first, second) || is_wanted) chosen.insert(all[index]);
  }
  return chosen;
}

Constraint constraint_from(const PairOutcome& fit, const Constraint& of_sketches) {
  Matrix7 covariance = Matrix7::Identity();
  covariance.topLeftCorner<6, 6>() = Eigen::Matrix<double, 6, 6>(fit.covariance.data());
  Matrix7 information = inverse_of(covariance);
  // A fit does not say how good its scale is. That gains on the sketches' as much as its translation does.
  information(6, 6) = firmness_of(information) / firmness_of(of_sketches.information) /
                      inverse_of(of_sketches.information)(6, 6);
  const Matrix7 about_centre =
      adjoint(make_pose(Eigen::Matrix3d::Identity(), Point(fit.centre.data()), Point::Zero()));
  return {of_sketches.source, of_sketches.target, as_pose(fit.found[0].pose),
          about_centre.transpose() * information * about_centre};
}

}  // namespace

LinkFits tie_by_points(Assembly& assembly, PairRunner& runner, const Control& control) {
  std::vector<PairTask> tasks;
  for (const auto& [source, target] : pairs_to_fit(assembly))
    tasks.push_back({source, target, PairTask::Kind::Fit, as_transform(assembly.between(source, target))});
  const std::vector<PairOutcome> outcomes = runner.run(tasks);
  if (control.interrupted()) return {};
  LinkFits fits;
  TieGraph ties(assembly.scans.size());
  for (const auto& [pair, tie] : assembly.ties.all()) {
    if (!assembly.is_linked(pair)) ties.set(tie);
  }
  for (std::size_t at = 0; at < tasks.size(); ++at) {
    const ScanPair pair(tasks[at].source, tasks[at].target);
    fits[pair] = outcomes[at];
    // A scan may have become unreadable.
    const Constraint& tie = assembly.ties.all().at(pair);
    ties.set(outcomes[at].count > 0 ? constraint_from(outcomes[at], tie) : tie);
  }
  assembly.ties = std::move(ties);
  return fits;
}

double factor_for_shared_errors(const std::vector<Constraint>& ties, const LinkFits& fits,
                                std::size_t free_scans) {
  // Both were set on generated streets: the excess at which a link's own covariance is right, and the most
  // that it then falls short by.
  constexpr double kCalibratedExcess = 4, kMostShortfall = 5;
  double links = 0, weights = 0, logs = 0;
  for (const Constraint& tie : ties) {
    const auto fit = fits.find({tie.source, tie.target});
    if (fit == fits.end()) continue;
    // A small overlap shows little of a bend.
    const double weight = std::pow(fit->second.found[0].features.overlap, 2);
    ++links, weights += weight, logs += weight * std::log(fit->second.excess);
  }
  if (weights == 0) return 1;
  const double shortfall = std::min(std::exp(logs / weights) / kCalibratedExcess, kMostShortfall);
  return std::max(1.0, shortfall * std::max(1.0, links / static_cast<double>(free_scans)));
}

}  // namespace pcl::concave
