#pragma once

#include "join/job.h"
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

  /// No two of them may be of one pair.
  std::vector<PairOutcome> run(const std::vector<PairTask>& tasks);

  /// Here and now, on scans that need not be the store's.
  PairOutcome run(const PairTask& task, const SharedScan& source, const SharedScan& target) const;

  /// For each scan, the sketch that the caller's workers made of it, or else null. Counts them in `done`.
  std::vector<std::unique_ptr<const Sketch>> sketch_elsewhere(std::atomic<std::size_t>& done) const;

  /// Null if it can no longer be read, in which case its tasks find nothing.
  SharedScan scan_at(std::size_t index) const;

  /// The searches so far. Safe on any thread.
  std::size_t searches() const { return searches_; }

 private:
  ScanStore& store_;
  const JoinOptions& options_;
  const Control& control_;
  PairSettings settings_;
  std::atomic<std::size_t> searches_{0};
};

}  // namespace pcl::concave
