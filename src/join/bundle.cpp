#include "join/bundle.h"

#include <algorithm>
#include <set>

#include "decide/log_odds.h"
#include "decide/thresholds.h"
#include "join/sketch_pair.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

struct Meeting {
  Pose under(const Pose& pose) const { return inverted(target->pose) * pose * source->pose; }

  const PlacedScan *source, *target;
};

/// Those that overlap most.
std::vector<Meeting> meetings_under(const Pose& pose, const PlacedScans& sources, const PlacedScans& targets,
                                    const ScanSet& scans) {
  constexpr double kLeastMet = 0.03;
  constexpr std::size_t kMostLinks = 16;
  std::vector<Meeting> all;
  std::vector<double> shares;
  for (const PlacedScan& source : sources) {
    for (const PlacedScan& target : targets) {
      if (!scans.may_link(source.index, target.index)) continue;
      const Meeting meeting{&source, &target};
      const double share =
          SketchPair(*source.sketch, *target.sketch, scans.motion).share_met(meeting.under(pose));
      if (share > kLeastMet) all.push_back(meeting), shares.push_back(share);
    }
  }
  std::vector<Meeting> most;
  for (const int index : best_few(shares, kMostLinks)) most.push_back(all[index]);
  return most;
}

Pose refined_as_one(const Pose& start, const std::vector<Meeting>& meetings, const Motion& motion) {
  const PlacedScan& middle = *meetings.front().source;
  return refine_by_schedule(start, Refinement::Damped, [&](const Pose& pose, double voxels) {
    const Pose placed = pose * middle.pose;
    const double radius = scale_of(placed) * middle.sketch->radius();
    PlaneFit all(motion, placed.translation(), radius);
    for (const Meeting& meeting : meetings) {
      const auto& [target, frame, index] = *meeting.target;
      PlaneFit own(motion, inverted(frame) * placed.translation(), radius / scale_of(frame));
      SketchPair(*meeting.source->sketch, *target, motion).add_contacts(own, meeting.under(pose), voxels);
      all.add(own, frame);
    }
    return all;
  });
}

}  // namespace

bool is_worse_link(const Hypothesis& link, const Hypothesis& other) {
  const auto worth = [](const Hypothesis& one) {
    return std::pair(one.fits() && one.is_constrained(), one.log_odds);
  };
  return worth(link) < worth(other);
}

Bundle::Bundle(const PlacedScans& sources, const PlacedScans& targets, const Pose& start,
               const ScanSet& scans, const Calibration& calibration)
    : pose(start) {
  const Motion& motion = scans.motion;
  const std::vector<Meeting> meetings = meetings_under(start, sources, targets, scans);
  if (meetings.size() > 1) pose = refined_as_one(start, meetings, motion);
  std::vector<double> changes;
  std::vector<Meeting> facing;
  std::set<const PlacedScan*> of_sources, of_targets;
  for (const Meeting& meeting : meetings) {
    const SketchPair pair(*meeting.source->sketch, *meeting.target->sketch, motion);
    const Pose refined = pair.refine(meeting.under(pose), Refinement::Damped);
    const auto [features, own_change] = pair.measure(refined);
    links.push_back({refined, features, log_odds_of(features, calibration)});
    if (features.opposed < kMostOpposed) facing.push_back(meeting);
    if (!own_change) continue;
    changes.push_back(*own_change);
    of_sources.insert(meeting.source), of_targets.insert(meeting.target);
  }
  if (facing.size() < meetings.size())
    pose = facing.size() > 1 ? refined_as_one(start, facing, motion) : start;
  if (!changes.empty()) change = {median(changes), std::min(of_sources.size(), of_targets.size())};
}

const Hypothesis& Bundle::best() const {
  return *std::max_element(links.begin(), links.end(), is_worse_link);
}

double Bundle::mean_log_odds() const {
  double sum = 0, weights = 0;
  for (const Hypothesis& link : links) {
    const double weight = std::pow(link.features.contact_share, 2);
    sum += weight * std::max(link.log_odds, kWorstLink), weights += weight;
  }
  return sum / weights;
}

}  // namespace pcl::concave
