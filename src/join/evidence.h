#pragma once

#include "decide/thresholds.h"
#include "join/assembly.h"
#include "join/chance_level.h"

namespace pcl::concave {

/// A pose between two scans that some search found.
struct Proposal {
  std::size_t source = 0, target = 0;
  Hypothesis hypothesis;
  /// What a hint from the caller, the other searches that agree, and the other links add to its log odds.
  double credit = 0;
  /// Among the poses of its own search. That of an answer is the sum over all searches that found it.
  double probability = 0;
  /// Once it has been weighed.
  Change change{};
};

inline double score_of(const Proposal& proposal) {
  return proposal.hypothesis.log_odds + proposal.credit;
}

inline double credit_of_agreement(double searches) {
  return kWeightOfAgreement * std::log((1 + searches) / 2);
}

/// The likeliest way to put two groups together.
struct Ruling {
  Proposal best;
  /// Its log odds against every other way, and against there being none.
  double lead = -HUGE_VAL;
  /// The walls agree, but far more of what stands between them differs than is usual in this set.
  bool is_another_place = false;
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
  /// Learns from the searches and ties so far how much two scans of one place differ.
  void measure_usual_change();
  /// Says that all the likely pairs have been searched, and that only doubtful merges are left.
  void end_rounds() { rounds_are_over_ = true; }

  const std::vector<Proposal>& proposals() const { return proposals_; }
  /// Each is turned so that its source is one of these scans.
  std::vector<Proposal> proposals_from(const ScanList& sources) const;
  std::vector<Proposal> proposals_between(const ScanList& sources, const ScanList& targets) const;

  /// What a merge needs. Two scans alone need no more than any pair does.
  double least_lead() const;
  /// The log odds that wrong poses reach between scans like its own.
  double chance_against(const Proposal& proposal) const;
  /// The likeliest distinct answers, each judged on the scans around it. The proposals lead from the
  /// `sources` to the `targets`, each of which are all or part of a group.
  std::vector<Proposal> weigh(const std::vector<Proposal>& proposals, const ScanList& sources,
                              const ScanList& targets, const Control& control) const;
  /// Chooses among what weigh() gave. That is quick, and takes in what was learned of the set since.
  Ruling rule(const std::vector<Proposal>& answers) const;
  /// The lead that two parts of one group have as they lie, over every other way to put them together.
  double lead_of_seam(std::size_t source, std::size_t target, const ScanList& sources,
                      const ScanList& targets) const;

 private:
  /// Over what way drift is allowed for. The straight one is the shorter, and far quicker to measure.
  enum class Drift { Straight, AlongTies };
  /// How far apart two proposals put the same groups, beyond what drift explains, in radii of a scan.
  double separation(const Proposal& first, const Proposal& second, Drift drift) const;
  /// The poses that two searches give by way of a scan that is in neither list, for each such scan.
  using Detours = std::map<std::size_t, std::vector<Proposal>>;
  Detours detours(const ScanList& sources, const ScanList& targets) const;
  double votes_for(const Proposal& answer, const Detours& detours) const;
  std::vector<Proposal> distinct_answers(const std::vector<Proposal>& proposals, const ScanList& sources,
                                         const ScanList& targets) const;
  Proposal in_context(Proposal proposal, const ScanList& sources, const ScanList& targets) const;
  /// Beyond what two scans of one place reach in this set.
  double excess_of(const Change& change) const;
  /// Whether the things in two groups were compared, and differ no more than is usual.
  bool is_same_place(const Proposal& answer) const;
  double score_despite_change(const Proposal& answer) const;
  Ruling ruling_for(const Proposal& chosen, const std::vector<Proposal>& answers, double most_change) const;

  const Assembly& assembly_;
  const Calibration calibration_;
  std::vector<Proposal> proposals_;
  /// For each scan, the indices of its proposals.
  std::vector<std::vector<std::size_t>> by_scan_;
  ChanceLevel chance_;
  std::vector<ChanceLevel> chance_of_scan_;
  /// The typical one between two scans of one place, and the most that is usual.
  double median_change_ = 0, usual_change_ = 0;
  bool rounds_are_over_ = false;
};

}  // namespace pcl::concave
