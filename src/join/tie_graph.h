#pragma once

#include <map>

#include "join/pose_graph.h"
#include "join/scan_set.h"

namespace pcl::concave {

/// The ties of a join, by their pairs and by their scans.
class TieGraph {
 public:
  explicit TieGraph(std::size_t scans) : tied_(scans) {}

  const std::map<ScanPair, Constraint>& all() const { return ties_; }
  bool has(const ScanPair& pair) const { return ties_.count(pair) > 0; }
  const std::vector<std::size_t>& tied_to(std::size_t scan) const { return tied_[scan]; }

  /// Its source must be the lower. It replaces any that the pair has.
  void set(const Constraint& tie);
  void erase(ScanPair pair);

 private:
  std::map<ScanPair, Constraint> ties_;
  std::vector<std::vector<std::size_t>> tied_;
};

/// The chains with the fewest ties from one scan to each other. Drift grows along them.
struct Chains {
  /// If there is a `goal`, it stops there.
  Chains(std::size_t start, const TieGraph& graph, const std::vector<Pose>& poses,
         std::size_t goal = SIZE_MAX);

  /// -1 if there is no chain.
  std::vector<int> ties;
  /// In the units of the start.
  std::vector<double> lengths;
};

}  // namespace pcl::concave
