// A job is some tasks with all that they need, as bytes that only this version of the library reads.

#pragma once

#include <map>
#include <string>

#include "join/pair_task.h"

namespace pcl::concave {

struct Job {
  Job() = default;
  /// Throws std::invalid_argument unless pack() of this version wrote the bytes.
  explicit Job(const std::string& bytes);

  std::string pack() const;

  PairSettings settings{};
  std::vector<PairTask> tasks;
  /// By their indices in the join.
  std::map<std::size_t, SharedScan> scans;
};

std::string pack_outcomes(const std::vector<PairOutcome>& outcomes);
/// None if the bytes are not those of `count` outcomes.
std::vector<PairOutcome> unpack_outcomes(const std::string& bytes, std::size_t count);

}  // namespace pcl::concave
