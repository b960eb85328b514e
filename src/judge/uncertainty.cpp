#include "judge/uncertainty.h"

#include <algorithm>

#include "prepare/pairing.h"
#include "prepare/voxels.h"

namespace pcl::concave {
namespace {

/// Residuals are correlated within about this share of the overlap's radius: by shared partners, by curvature
/// and by the scanner's own distortions.
constexpr double kCorrelatedShare = 0.25;
/// Keeps the estimate finite for contacts that hardly respond.
constexpr double kLeastResponse = 0.1;

/// The variance of the sum of the weighted residuals. Summing neighbours first counts what they have in
/// common.
double variance_of_sum(const Contacts& contacts, double cell) {
  Points places;
  double independent = 0;
  for (const Contact& contact : contacts) {
    places.emplace_back(contact.place.cast<double>());
    independent += std::pow(contact.weight * contact.residual, 2);
  }
  const Voxels cells(places, cell);
  Points sums(cells.centroids.size(), Point::Zero());
  for (std::size_t at = 0; at < contacts.size(); ++at) {
    const Contact& contact = contacts[at];
    sums[cells.voxel_of_point[at]] += (contact.weight * contact.residual * contact.normal).cast<double>();
  }
  double clustered = 0;
  for (const Point& sum : sums) clustered += sum.squaredNorm();
  return std::max(independent, clustered);
}

/// The unit motions that the model does not have, or that flat clouds leave no choice in.
std::vector<Twist> fixed_motions(const Motion& motion, int shape_dimension, const Point& centre,
                                 double radius) {
  const int turns = shape_dimension == 2 ? std::min(1, motion.rotation_axes()) : motion.rotation_axes();
  std::vector<Twist> fixed;
  if (shape_dimension == 2) fixed.push_back({Point::Zero(), Point::UnitZ(), centre, 1});
  for (int axis = 0; axis < 3 - turns; ++axis)
    fixed.push_back({Point::Unit(axis) / radius, Point::Zero(), centre, 1});
  return fixed;
}

}  // namespace

Uncertainty::Uncertainty(const Problem& problem, const Candidate& chosen, const Contacts& contacts,
                         double response) {
  Stiffness stiffness(contacts.empty() ? Point(chosen.pose.translation())
                                       : contacts.front().place.cast<double>());
  for (const Contact& contact : contacts)
    stiffness.add(contact.place, contact.normal, contact.other_normal, 1);
  centre = stiffness.centre();
  radius = stiffness.radius();

  const double count = stiffness.weight(), spare = count - problem.motion.degrees_of_freedom();
  const double extent = M_PI * std::max(radius, problem.target_spread.radius());
  double of_mean = extent;
  if (spare > 0) {
    const double variance = variance_of_sum(contacts, kCorrelatedShare * radius) / (count * spare);
    of_mean = std::max(std::sqrt(variance) / std::max(response, kLeastResponse),
                       Pairing::kLeastNoise / std::sqrt(count));
  }
  const auto add = [&](Twist twist, double deviation) {
    twist.turn *= deviation;
    twist.shift *= deviation;
    deviations.push_back(twist);
  };
  for (const Twist& twist : stiffness.motions(problem.motion, problem.shape_dimension)) {
    const bool resisted = twist.resistance > Stiffness::kLeastResistance;
    // The weakest motion of a pose that slides is free, even if the final contacts just resist it.
    if (!chosen.pinned && (!resisted || deviations.empty())) {
      free.push_back(twist);
      add(twist, extent);
      continue;
    }
    const double deviation = twist.resistance > 0 ? of_mean / std::sqrt(twist.resistance) : HUGE_VAL;
    // What normals do not resist was pinned by holes or edges, to within a fraction of a voxel.
    add(twist, std::min(deviation, resisted ? extent : std::max(of_mean, chosen.inlier_distance / 4)));
  }
  // A zero would leave a pose graph nothing to invert.
  for (const Twist& twist : fixed_motions(problem.motion, problem.shape_dimension, centre, radius))
    add(twist, of_mean);
}

std::array<double, 36> Uncertainty::covariance(const Frame& target_frame) const {
  // Doubles keep a sum of variances positive definite only if they span less than this.
  constexpr double kWidestSpan = 1e12;
  std::array<double, 36> matrix{};
  double largest = 0;
  for (const Twist& twist : deviations) {
    double entries[6];
    Point::Map(entries) = target_frame.axes * twist.turn;
    Point::Map(entries + 3) = target_frame.axes * twist.shift * target_frame.unit;
    for (int at = 0; at < 36; ++at) matrix[at] += entries[at / 6] * entries[at % 6];
    largest = std::max(largest, twist.shift.squaredNorm() + radius * radius * twist.turn.squaredNorm());
  }
  for (std::size_t axis = 0; axis < 6; ++axis)
    matrix[7 * axis] += largest / kWidestSpan * std::pow(axis < 3 ? 1 / radius : target_frame.unit, 2);
  return matrix;
}

}  // namespace pcl::concave
