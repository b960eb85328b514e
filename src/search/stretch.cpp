#include "search/stretch.h"

#include "decide/thresholds.h"

namespace pcl::concave {
namespace {

bool is_near_one(double factor, double limit) {
  return factor < limit && factor * limit > 1;
}

/// The variances of a scan along the caller's axes.
Point variances_of(const Scan& scan) {
  const Eigen::Matrix3d axes = scan.frame.axes * scan.frame.unit;
  return (axes * scan.spread.covariance * axes.transpose()).diagonal();
}

}  // namespace

double suspected_height_scale(const Problem& problem) {
  const Problem given = problem.in_callers_order();
  const Point source = variances_of(given.source), target = variances_of(given.target);
  const double heights = std::sqrt(target.z() / source.z()),
               widths = std::sqrt(target.head<2>().sum() / source.head<2>().sum());
  const bool suspect = std::isnormal(heights) && is_near_one(widths, std::sqrt(kSuspectHeights)) &&
                       !is_near_one(heights, kSuspectHeights);
  return suspect ? heights : 1;
}

bool may_be_stretch(const Eigen::Matrix3d& linear) {
  const Point squares = PrincipalAxes(linear.transpose() * linear).variances;
  return !is_near_one(std::sqrt(squares(0) / squares(2)), kLeastRescaling);
}

std::optional<Stretch> single_stretch(const Eigen::Matrix3d& linear) {
  const PrincipalAxes principal(linear.transpose() * linear);
  const Point factors = (principal.variances / principal.variances(1)).cwiseSqrt();
  const int odd = factors(0) * factors(2) > 1 ? 0 : 2;
  // Depth cameras bend their scans by several percent in any direction. Units belong to an axis of one file.
  constexpr double kAlongAxis = 0.99;
  const Point axis = principal.axes.col(odd), turned = (linear * axis).normalized();
  if (is_near_one(factors(odd), kLeastStretch) || !is_near_one(factors(2 - odd), kLeastRescaling) ||
      std::max(axis.cwiseAbs().maxCoeff(), turned.cwiseAbs().maxCoeff()) < kAlongAxis)
    return std::nullopt;
  return Stretch{factors(odd), axis};
}

}  // namespace pcl::concave
