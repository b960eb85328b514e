#pragma once

#include <set>

#include "join/merging.h"
#include "join/pair_runner.h"

namespace pcl::concave {

/// Chooses which pairs to search, from the cheap and promising to the dear and unlikely, and merges groups as
/// the poses come in. Two scans of one group are searched only to close a loop.
class Linker {
 public:
  Linker(Assembly& assembly, PairRunner& runner, const JoinOptions& options, const Control& control);

  void run();

  struct Search {
    PairTask task;
    PairOutcome outcome;
  };
  const std::map<ScanPair, Search>& searches() const { return searches_; }
  std::optional<Ruling> best_attachment(std::size_t group) { return merger_.best_attachment(group); }

 private:
  void search_guesses();
  void search_similar(std::size_t pairs_per_group);
  void search_promising_fully();
  void close_loops();
  /// Merges what has at least this lead, from the surest down.
  void merge(double least_lead);

  /// Pairs from a group to the scans outside it that its own resemble most, and that are new to this kind of
  /// search.
  std::vector<ScanPair> similar_pairs(std::size_t group, std::size_t count, PairTask::Kind kind) const;
  bool is_new(const ScanPair& pair, PairTask::Kind kind) const;
  void search(const std::vector<ScanPair>& pairs, PairTask::Kind kind);
  /// Notes that the tasks are under way, and leaves out those that are not new.
  std::vector<PairTask> enter(const std::vector<PairTask>& wanted);
  void record(const std::vector<PairTask>& tasks, const std::vector<PairOutcome>& outcomes);
  /// All but the largest.
  std::vector<std::size_t> loose_groups() const;

  const ScanSet& scans_;
  Assembly& assembly_;
  PairRunner& runner_;
  const JoinOptions& options_;
  const Control& control_;
  std::vector<std::vector<std::size_t>> partners_;
  std::vector<ScanPair> successive_;
  /// In the guesses.
  double trust_ = 0;
  Evidence evidence_;
  Merger merger_;
  std::map<ScanPair, Search> searches_;
  std::set<ScanPair> tried_as_loops_;
};

}  // namespace pcl::concave
