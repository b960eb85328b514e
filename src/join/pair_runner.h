#pragma once

#include "join/pair_task.h"
#include "join/scan_store.h"

namespace pcl::concave {

/// Runs tasks side by side, each on one thread: here, or wherever the caller sends their jobs.
class PairRunner {
 public:
  PairRunner(ScanStore& store, const JoinOptions& options, const Control& control)
      : store_(store),
        options_(options),
        control_(control),
        settings_{options.model, options.ignore_colour, options.seed, options.calibration} {}

  std::vector<PairOutcome> run(const std::vector<PairTask>& tasks);

  /// Here and now, on scans that need not be the store's.
  PairOutcome run(const PairTask& task, const SharedScan& source, const SharedScan& target) const;

  /// Null if it can no longer be read, in which case its tasks find nothing.
  SharedScan scan_at(std::size_t index) const;

  /// The searches so far. Safe on any thread.
  std::size_t searches() const { return searches_; }

 private:
  std::vector<PairOutcome> run_in_order(const std::vector<PairTask>& tasks);
  /// Fills in the outcomes of the jobs that were answered.
  void run_elsewhere(const std::vector<PairTask>& tasks, std::size_t begin, std::size_t end,
                     std::vector<std::optional<PairOutcome>>& outcomes) const;

  ScanStore& store_;
  const JoinOptions& options_;
  const Control& control_;
  PairSettings settings_;
  std::atomic<std::size_t> searches_{0};
};

}  // namespace pcl::concave
