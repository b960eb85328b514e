#pragma once

#include "join/evidence.h"

namespace pcl::concave {

/// Decides which groups to merge, and which to take apart again.
class Merger {
 public:
  Merger(Assembly& assembly, Evidence& evidence, const Control& control)
      : assembly_(assembly), evidence_(evidence), control_(control) {}

  /// Merges groups for as long as some way to do so has this lead, the likeliest first. Weighing takes long,
  /// so it is done only for proposals that would have the lead if they gained `hope` by it.
  void merge_while_sure(double least_lead, double hope);

  /// Judges each seam again on all the scans that have joined since, and splits its group if it fails.
  /// Returns whether any did.
  bool review();

  /// The best way to attach a group to a larger one, if any was proposed.
  std::optional<Ruling> best_attachment(std::size_t group);

 private:
  /// Returns a scan of each merge.
  ScanList merge_once_through(double least_lead, double hope);
  /// For the groups of two scans, between which there must be a proposal. Below `least_lead` it may be an old
  /// one.
  Ruling ruling_on(std::size_t source, std::size_t target, double least_lead);

  Assembly& assembly_;
  Evidence& evidence_;
  const Control& control_;
  /// The answers, by the smaller group's name and size, and the first target and the number of its proposals.
  /// Each comes with the size that the larger group had.
  std::map<std::array<std::size_t, 4>, std::pair<std::vector<Proposal>, std::size_t>> weighed_;
};

}  // namespace pcl::concave
