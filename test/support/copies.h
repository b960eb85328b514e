// Searching for copies of a part, and counting the finds.

#pragma once

#include "support/registering.h"
#include "support/scenes.h"

namespace pcl::concave::test {

inline Result copies_in(const Points& scene, const Mesh& part, std::size_t copies, int threads = 0) {
  Options options;
  options.copies = copies;
  options.threads = threads;
  return register_clouds(part.view(), generator::view(scene), options);
}

/// For each of the true poses, how many copies lie there.
inline std::vector<int> finds_of(const std::vector<Pose>& truths, const Points& part, const Result& result) {
  std::vector<int> finds;
  finds.reserve(truths.size());
  for (const Pose& truth : truths) {
    const Pair placed{part, generator::moved(part, truth), truth};
    const auto is_there = [&](const Instance& copy) { return placed.error(copy.transform) < 0.05; };
    finds.push_back(static_cast<int>(std::count_if(result.copies.begin(), result.copies.end(), is_there)));
  }
  return finds;
}

}  // namespace pcl::concave::test
