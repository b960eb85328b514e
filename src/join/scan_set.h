#pragma once

#include <algorithm>
#include <set>
#include <string>

#include "join/pair_order.h"
#include "join/scan_store.h"
#include "join/sketch.h"

namespace pcl::concave {

/// The scans of a join, after each has been read once.
struct ScanSet {
  /// Sketches those that are not `known`, and counts them in `done`. Throws std::invalid_argument if none is
  /// of use.
  ScanSet(ScanStore& all, Model model, const Control& control, std::atomic<std::size_t>& done,
          std::vector<std::unique_ptr<const Sketch>> known = {});

  /// Numbers them from the smallest to the largest, so that nothing hangs on the order in which they were
  /// given.
  void number_by_size();

  /// By their positions, once they are numbered.
  void forbid_link(std::size_t first, std::size_t second);
  void forbid_links_among(const std::vector<std::size_t>& some);
  bool may_link(std::size_t scan, std::size_t other) const {
    return circles_[scan] != circles_[other] && forbidden_.count(std::minmax(scan, other)) == 0;
  }

  /// The scan that has the points of a position.
  std::size_t at_position(std::size_t position) const { return indices[originals[position]]; }

  std::size_t size() const { return sketches.size(); }
  bool takes_part(std::size_t scan) const { return sketches[scan] != nullptr; }
  /// Whether it lies farther from its origin than any scan in its scanner's frame.
  bool has_map_coordinates(std::size_t scan) const;
  const Sketch& operator[](std::size_t scan) const { return *sketches[scan]; }
  /// Safe on any thread.
  SharedSketch open(std::size_t scan) const;
  /// So many of those are remembered.
  static constexpr std::size_t kMostOpen = 64;

  ScanStore& store;
  /// Null for a scan that takes no part.
  std::vector<std::unique_ptr<const Sketch>> sketches;
  /// For each position: the index of the scan, what is wrong with it, and the first position that has the
  /// same points, which is usually its own.
  std::vector<std::size_t> indices;
  std::vector<std::string> faults;
  std::vector<std::size_t> originals;
  Motion motion;

 private:
  void read(std::size_t scan, const Control& control);
  void set_aside_repeats();
  void set_aside_scraps();
  void choose_dimension();

  std::set<ScanPair> forbidden_;
  /// Scans that have the same number here are not linked.
  std::vector<std::size_t> circles_;
  Cache opened_;
};

}  // namespace pcl::concave
