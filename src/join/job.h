// A job is some of a join's work with all that it needs, which can be sent to another process.

#pragma once

#include <map>
#include <string>

#include "join/pair_task.h"
#include "join/sketch.h"

namespace pcl::concave {

struct JobAnswer {
  std::string pack() const;

  /// For each of the job's tasks, and for each of the scans that it was to sketch.
  std::vector<PairOutcome> outcomes;
  std::vector<Sketch> sketches;
};

struct Job {
  Job() = default;
  /// Throws std::invalid_argument unless pack() of this version wrote the bytes.
  explicit Job(const std::string& bytes);

  /// Returns false, and adds none, if the job would be too large. Any two of a store's scans are small
  /// enough.
  bool add_scans(const std::map<std::size_t, SharedScan>& more);

  std::string pack() const;
  JobAnswer run() const;
  /// None if the bytes are not an answer to this job.
  std::optional<JobAnswer> unpack_answer(const std::string& bytes) const;

  PairSettings settings{};
  std::vector<PairTask> tasks;
  /// Indices in the join, as the keys of the `scans` are.
  std::vector<std::size_t> sketched;
  std::map<std::size_t, SharedScan> scans;
};

}  // namespace pcl::concave
