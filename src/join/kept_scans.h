#pragma once

#include "join/assembly.h"

namespace pcl::concave {

/// The scans that an earlier join has placed. Each of its groups is one rigid body.
class KeptScans {
 public:
  /// Forbids the links within each body. Throws std::invalid_argument if there is a join to keep, but none of
  /// its scans, unless the reading `is_stopped`.
  KeptScans(ScanSet& scans, const JoinOptions& options, bool is_stopped, std::vector<std::string>& warnings);

  /// Makes a group of each body.
  void bind(Assembly& assembly) const;

  /// The body that stays where it is among the scans of a group, which is empty if there is none. Any other
  /// has been joined to it, and must move.
  ScanList staying_in(std::size_t group, const Assembly& assembly) const;
  /// One of the body that never moves, if there is a join to keep.
  std::optional<std::size_t> main_scan() const {
    return bodies_.empty() ? std::nullopt : std::optional(bodies_[0][0]);
  }
  /// The scan of a body whose frame it had, or else its first.
  std::size_t anchor_of(const ScanList& body) const;

  /// These two are for scans of one body.
  const JoinedScan& earlier(std::size_t scan) const { return options_.keep->scans[earlier_.at(scan)]; }
  Pose between(std::size_t source, std::size_t target) const;

  /// Adds what the earlier join found about the scans that were kept, and this one did not.
  void carry_over(JoinResult& result) const;

 private:
  /// Of a scan of the earlier join.
  std::optional<std::size_t> position_of(std::size_t earlier) const;

  const ScanSet& scans_;
  const JoinOptions& options_;
  /// For each scan that is kept, its position in the earlier join.
  std::map<std::size_t, std::size_t> earlier_;
  /// That on the grid first, and then by falling size.
  std::vector<ScanList> bodies_;
};

}  // namespace pcl::concave
