#pragma once

#include <algorithm>

#include "join/bundle.h"
#include "join/tie_graph.h"

namespace pcl::concave {

/// Indices of scans, in rising order.
using ScanList = std::vector<std::size_t>;

inline bool holds(const ScanList& list, std::size_t scan) {
  return std::binary_search(list.begin(), list.end(), scan);
}

/// Why a seam is beyond review. Only the last comes with a tie that the two scans' surfaces gave.
enum class Voucher { KeptPoses, Marks, MarksAndSurfaces };

/// The scans as they are joined so far: their groups, their poses, and the ties between those that touch.
class Assembly {
 public:
  /// Each scan starts in a group of its own.
  Assembly(const ScanSet& all, const Control& control);

  /// A group is named by its first scan, whose frame it has.
  std::size_t group_of(std::size_t scan) const { return groups_[scan]; }
  bool are_joined(std::size_t scan, std::size_t other) const { return groups_[scan] == groups_[other]; }
  /// The scans of its group.
  const ScanList& fellows(std::size_t scan) const { return members_[groups_[scan]]; }
  /// Those whose scans take part, the largest first.
  std::vector<std::size_t> groups() const;
  /// Whether the group of one scan is smaller than that of another. Of two equals, the later is.
  bool is_in_smaller_group(std::size_t scan, std::size_t other) const;

  /// For two scans of one group.
  Pose between(std::size_t source, std::size_t target) const {
    return inverted(poses[target]) * poses[source];
  }
  /// Of the shortest chain of ties, in the units of the first scan.
  double chain_length(std::size_t scan, std::size_t other) const {
    return Chains(scan, ties, poses, other).lengths[other];
  }
  /// At most `count` of some scans of its group, those nearest to a scan.
  ScanList nearest_to(std::size_t scan, const ScanList& some, std::size_t count) const;
  /// Some scans of a group in the frame of one of them, which comes first.
  PlacedScans around(std::size_t scan, const ScanList& some) const;
  std::vector<Constraint> ties_of(std::size_t group) const;
  std::size_t ties_between(const ScanList& some, const ScanList& others) const;
  bool is_tied_by(const ScanPair& pair, Voucher voucher) const {
    const auto found = vouchers.find(pair);
    return found != vouchers.end() && found->second == voucher;
  }
  /// Whether its tie is a link between two surfaces.
  bool is_linked(const ScanPair& pair) const {
    return ties.has(pair) && !is_tied_by(pair, Voucher::KeptPoses) && !is_tied_by(pair, Voucher::Marks);
  }
  /// The scans that would stay with the first of a seam's, and with the second, if it were undone.
  std::array<ScanList, 2> sides_of(const ScanPair& seam) const;

  /// Unites the groups of two scans, and ties their scans that then touch. The source's should be the
  /// smaller.
  void merge(std::size_t source, std::size_t target, const Pose& target_from_source);
  /// The same by a tie that the caller vouches for, and with no others.
  void bind(const Constraint& tie, Voucher voucher);
  /// Only gives two groups one frame.
  void unite(std::size_t source, std::size_t target, const Pose& target_from_source);
  void split(const ScanPair& seam);
  /// Moves a group's scans to where its ties agree best.
  void relax(std::size_t group);
  /// Ties each of some scans to the nearest of the others in its group, where they touch.
  void tie_touching(const ScanList& some, const ScanList& others);

  const ScanSet& scans;
  /// From each scan's frame to that of its group.
  std::vector<Pose> poses;
  TieGraph ties;
  /// Of each pair that was tied, if it shows much the same place.
  std::vector<double> changes;
  /// The pairs by which groups were merged. They form a spanning tree of each group.
  std::vector<ScanPair> seams;
  std::map<ScanPair, Voucher> vouchers;
  /// The pairs that closed a loop.
  std::vector<ScanPair> loops;

 private:
  /// Gives the scans one group, and the frame of their first.
  void regroup(ScanList members);

  const Control& control_;
  std::vector<std::size_t> groups_;
  std::vector<ScanList> members_;
};

}  // namespace pcl::concave
