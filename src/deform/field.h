#pragma once

#include "support/control.h"
#include "support/geometry.h"

namespace pcl::concave {

/// A deformation, ready for many points.
class Field {
 public:
  /// Throws std::invalid_argument if it is damaged, or of a later version.
  explicit Field(const Deformation& deformation);

  struct Local {
    Point displacement;
    /// Of the bent point, by the point.
    Eigen::Matrix3d jacobian;
  };
  Point displacement_at(const Point& point) const { return at(point, false).displacement; }
  Local at(const Point& point, bool with_jacobian = true) const;

  /// Whether a step shrinks any volume to under a tenth, on a grid and closely around each centre. That is a
  /// sample, and the margin is for the places between.
  bool may_fold(int dimension, const Control& control) const;

 private:
  /// A row for each centre.
  struct Step {
    Eigen::ArrayX3d centres, weights;
  };
  Local under(const Step& step, const Point& point, bool with_jacobian) const;
  Points places_to_test(const Step& step, int dimension) const;

  double width_;
  std::vector<double> gains_;
  std::vector<Step> steps_;
};

}  // namespace pcl::concave
