#pragma once

#include <pcl/concave/join_clouds.h>

#include "join/job.h"

namespace pcl::concave {

/// Fills jobs with work, and hands them to JoinOptions::run_jobs in batches.
class JobQueue {
 public:
  /// `receive` is given each job that was answered.
  JobQueue(const JoinOptions& options, const PairSettings& settings,
           std::function<void(const Job&, JobAnswer&)> receive)
      : options_(options), settings_(settings), receive_(std::move(receive)) {}

  /// A job that has these scans, and room for a piece of work on them.
  Job& job_for(const std::map<std::size_t, SharedScan>& scans);
  /// Sends the rest.
  void flush();

 private:
  /// Packs the last job, which then lets go of its scans.
  void seal();

  const JoinOptions& options_;
  const PairSettings& settings_;
  std::function<void(const Job&, JobAnswer&)> receive_;
  std::vector<Job> jobs_;
  std::vector<std::string> packed_;
};

}  // namespace pcl::concave
