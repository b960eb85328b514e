#pragma once

#include "decide/hypothesis.h"
#include "join/assembly.h"
#include "join/pair_task.h"

namespace pcl::concave {

/// A pose between two scans that some search found.
struct Proposal {
  std::size_t source = 0, target = 0;
  Hypothesis hypothesis;
  /// What a hint from the caller, and the other searches that agree, add to its log odds.
  double credit = 0;
  /// Among the poses of its own search. That of an answer is the sum over all searches that found it.
  double probability = 0;
};

inline double score_of(const Proposal& proposal) {
  return proposal.hypothesis.log_odds + proposal.credit;
}

/// The likeliest way to put two groups together, judged on all of their scans.
struct Ruling {
  Proposal best;
  /// Its log odds against every other way, and against there being none.
  double lead = -HUGE_VAL;
};

/// The second pose of a search is nearly always wrong, so those of many searches show what odds chance
/// reaches among these scans. Around a symmetric thing or along a motorway, that is far more than in most
/// scenes.
class ChanceLevel {
 public:
  /// The second pose of a search whose first has these features.
  void add(const Features& first, double log_odds, double unlikeness);
  /// The log odds that this share of the searches like a proposal's own reach, or zero if that is more.
  double reached_by(double share, const Proposal& proposal) const;

 private:
  struct Searches {
    std::size_t count = 0;
    /// Those above zero, the highest first: as they are, and less their unlikeness.
    std::array<std::vector<double>, 2> odds;
  };
  /// The odds of surfaces and of single points rest on different models, so neither says anything of the
  /// other.
  std::array<Searches, 2> by_model_;
};

/// All that the searches have found, and what it says about two groups.
class Evidence {
 public:
  Evidence(const Assembly& assembly, const Calibration& calibration)
      : assembly_(assembly),
        calibration_(calibration),
        by_scan_(assembly.scans.size()),
        chance_of_scan_(assembly.scans.size()) {}

  /// Adds the poses of a pair's search, each with this `credit` besides its own.
  void add(const ScanPair& pair, const PairOutcome& outcome, double credit);
  void add(const Proposal& proposal);

  const std::vector<Proposal>& proposals() const { return proposals_; }
  /// Each is turned so that its source is one of these scans.
  std::vector<Proposal> proposals_from(const ScanList& sources) const;
  std::vector<Proposal> proposals_between(const ScanList& sources, const ScanList& targets) const;

  /// The log odds that wrong poses reach between scans like its own.
  double chance_against(const Proposal& proposal) const;
  /// The proposals lead from the `sources` to the `targets`, each of which are all or part of a group.
  Ruling weigh(const std::vector<Proposal>& proposals, const ScanList& sources, const ScanList& targets,
               const Control& control) const;
  /// The lead that two parts of one group have as they lie, over every other way to put them together.
  double lead_of_seam(std::size_t source, std::size_t target, const ScanList& sources,
                      const ScanList& targets) const;

 private:
  /// How far apart two proposals put the same groups, beyond what drift explains, in radii of a scan.
  double separation(const Proposal& first, const Proposal& second) const;
  std::vector<Proposal> distinct_answers(const std::vector<Proposal>& proposals) const;
  Proposal in_context(Proposal proposal, const ScanList& sources, const ScanList& targets) const;
  double lead_over(const Proposal& chosen, const std::vector<Proposal>& answers) const;

  const Assembly& assembly_;
  const Calibration calibration_;
  std::vector<Proposal> proposals_;
  /// For each scan, the indices of its proposals.
  std::vector<std::vector<std::size_t>> by_scan_;
  ChanceLevel chance_;
  std::vector<ChanceLevel> chance_of_scan_;
};

}  // namespace pcl::concave
