#pragma once

#include "join/assembly.h"
#include "join/observation.h"
#include "join/point_fit.h"

namespace pcl::concave {

/// The caller's marks and control points, in the frames of a join.
class NamedPoints {
 public:
  /// Throws std::invalid_argument if two control points have one name.
  NamedPoints(const ScanSet& scans, const JoinOptions& options);

  /// Where some points lie in one frame, by their numbers.
  using Places = std::map<std::size_t, Point>;
  Places places_in(std::size_t group, const Assembly& assembly) const;
  /// Without the check points.
  Places places_on_grid() const;

  /// The points that both have.
  static PointPairs shared_by(const Places& source, const Places& target);
  /// What a group's scans say of how well its points can fit, in its frame.
  Leeway leeway_in(std::size_t group, const Assembly& assembly) const;
  /// The names of some points, for a message.
  std::string list_of(const std::vector<std::size_t>& some) const;

  /// The grid's frame counts as one more scan. Its origin is among the control points.
  std::size_t grid;
  Pose user_from_grid = Pose::Identity();
  std::vector<std::string> names;
  /// The marks and then the control points, in the caller's order.
  std::vector<Observation> observations;
  /// For each, why it is of no use, if so.
  std::vector<std::string> faults;
  /// For each frame, the indices of its observations that are of use.
  std::vector<std::vector<std::size_t>> made_in;

 private:
  void add(Observation observation, std::string fault);

  const ScanSet& scans_;
};

}  // namespace pcl::concave
