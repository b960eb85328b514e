#pragma once

#include <array>

#include "problem/dense_pair.h"

namespace pcl::concave {

/// What speaks against a pose at full resolution.
class ResidualTest {
 public:
  /// Points far from a closed model are slow to place, and only refuting needs them.
  enum class Scope { Everywhere, Overlap };

  ResidualTest() = default;
  /// Lays `samples` points of each cloud on the other.
  ResidualTest(const DensePair& pair, const Pose& pose, std::size_t samples, Scope scope = Scope::Everywhere);

  /// Whether this pose is all but free of some flaw that the other has plenty of, and the other of none that
  /// this has. What both get right, such as a shared floor, makes no difference. With
  /// `times_the_samples`, whether it would be so if that many found the same shares.
  bool refutes(const ResidualTest& other, double times_the_samples = 1) const;

  /// Whether the residuals are clearly smaller. That means something only for poses that overlap alike.
  bool fits_closer_than(const ResidualTest& other) const;

  /// Whether one cloud lies on the other to within their noise.
  bool is_tight() const;
  /// Whether the caller's normals or viewpoints say that one cloud lies on the back of the other.
  bool faces_away() const;

  /// Measures that rise smoothly as a pose slides from its place: of the residuals, and of the points in
  /// holes.
  double misfit() const;
  double depth_in_holes() const;

  /// What one cloud's samples find.
  struct Flaws {
    /// Samples over one of the other cloud's patches, and samples that were laid on a closed model.
    double covered = 0, on_model = 0;
    /// Farther from the patch than noise explains; in a hole; and clear of a closed model.
    double off = 0, in_holes = 0, astray = 0;
    /// Samples that the walls of a model would have hidden from the scanner, out of so many.
    double hidden = 0, sighted = 0;
    double opposed = 0, misfit = 0, depth_in_holes = 0;
    bool on_closed = false;
  };

 private:
  double covered() const { return sides_[0].covered + sides_[1].covered; }

  std::array<Flaws, 2> sides_;
};

/// Whether a motion of the cloud is a symmetry of it.
bool maps_onto_itself(const DensePair::Side& cloud, const Pose& symmetry);

}  // namespace pcl::concave
