// The least-squares adjustment of scans, named points and a grid, in which the deviations that the caller did
// not give are estimated too.

#pragma once

#include "join/observation.h"
#include "join/pose_graph.h"

namespace pcl::concave {

class Network {
 public:
  /// The `links` between the `frames` must agree exactly with the `poses`, which has one for each frame.
  /// Their loops say how well scans fit their neighbours, but not how far a chain of them drifts. The last
  /// frame is the grid, which stays.
  Network(std::vector<Node> frames, std::vector<Constraint> links, std::vector<Observation> observations,
          std::vector<Pose> poses, const Motion& motion, const Leeway& leeway, const Control& control);

  /// The logs of three variances: of the marks and of the control points, each over the usual one, and of the
  /// links, over what their information says.
  using Variances = std::array<double, 3>;
  enum Component { kMarks, kControl, kLinks };

  /// Of one observation. All lengths are in the frame of the poses.
  struct Residual {
    /// From the adjusted point to the observation.
    Point offset;
    Eigen::Matrix3d covariance;
    /// The squared offset in deviations. For one that is used, that is what leaving it out would gain. It is
    /// zero if the rest would then not be held.
    double squared = 0;
  };

  struct Solution {
    /// Those of the frames, and after them those of the points.
    std::vector<Pose> poses;
    std::vector<bool> used;
    Variances variances{};
    std::vector<Residual> residuals;
    /// How many more numbers were observed than are needed.
    double redundancy = 0;
    /// Of each component: the weighted squares, and its share of the redundancy.
    Variances squares{}, shares{};
    /// Twice the negative log of the posterior of the variances.
    double cost = 0;
  };

  /// The poses as given, without the check points and what lies beyond all leeway. It is not yet solved.
  const Solution& start() const { return start_; }
  /// With the variances as they are.
  void solve(Solution& solution) const;
  /// With the likeliest variances, by restricted maximum likelihood.
  void estimate(Solution& solution) const;
  /// For each frame, of a small motion in it.
  std::vector<Matrix7> covariances(const Solution& solution) const;

  /// The mean offset of a point's marks that were used.
  Point offset_of_marks(std::size_t point, const Solution& solution) const;

  const std::vector<Observation>& observations() const { return observations_; }
  bool is_control(std::size_t at) const { return observations_[at].frame == grid_; }
  int dimension() const { return motion_.dimension; }
  const Leeway& leeway() const { return leeway_; }

 private:
  std::size_t node_of(std::size_t point) const { return grid_ + 1 + point; }
  double variance_of(std::size_t at, const Solution& solution) const;
  Constraint constraint_of(std::size_t at, const Solution& solution) const;
  PoseGraph graph_of(const Solution& solution) const;
  /// Repeats Foerstner's step until the variances settle.
  void settle(Solution& solution) const;
  /// The parts that the links hold together, and that could move but for the named points.
  std::size_t count_floating_parts() const;

  std::vector<Node> nodes_;
  std::vector<Constraint> links_;
  std::vector<Observation> observations_;
  std::size_t grid_;
  Motion motion_;
  Leeway leeway_;
  const Control& control_;
  Solution start_;
  /// The unknowns that only the named points fix, and those that the links do.
  double unknowns_of_points_ = 0, unknowns_of_links_ = 0;
};

}  // namespace pcl::concave
