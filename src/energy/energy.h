#pragma once

#include <optional>

#include "model/concave_part.h"
#include "model/motion.h"

namespace pcl::concave {

/// Approach one's penalty (theta - theta_0)' H (theta - theta_0), over the motion's generators.
struct Regulariser {
  Eigen::Matrix3d prior = Eigen::Matrix3d::Identity();
  Eigen::MatrixXd weight;
};

struct Fit {
  Pose pose = Pose::Identity();
  double energy = HUGE_VAL;
};

/// The energy E(P) of matchings of a fixed number of pairs: the least cost that any pose gives them.
class Energy {
 public:
  /// With a regulariser this is the paper's approach one, which ignores the scale range.
  Energy(const Motion& motion, int pairs, const std::optional<Regulariser>& regulariser = std::nullopt);

  const Motion& motion() const { return motion_; }
  /// The same energy in the form that simplexes' vertices need.
  const EnergyForm& form() const { return form_; }

  Fit fit(const Moments& moments) const;

 private:
  Motion motion_;
  EnergyForm form_;
};

}  // namespace pcl::concave
