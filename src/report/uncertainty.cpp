#include "report/uncertainty.h"

#include <algorithm>
#include <optional>

#include "decide/thresholds.h"
#include "neighbours/voxels.h"

namespace pcl::concave {
namespace {

/// Residuals are correlated within about this share of the overlap's radius: by shared partners, by curvature
/// and by the scanner's own distortions.
constexpr double kCorrelatedShare = 0.25;
/// Keeps the estimate finite for contacts that hardly respond.
constexpr double kLeastResponse = 0.1;

/// The weighted residuals, and how they add up.
class Pulls {
 public:
  Pulls(const Contacts& contacts, double cell) : contacts_(contacts), cells_(places_of(contacts), cell) {}

  struct Variance {
    /// As it is, and as it would be if no two residuals had anything in common.
    double whole, independent;
  };

  /// That of their sum, when each is multiplied by a vector. Summing neighbours first counts what they have
  /// in common.
  template <class Lever>
  Variance variance(const Lever& lever_of) const {
    Points sums(cells_.centroids.size(), Point::Zero());
    double independent = 0, clustered = 0;
    for (std::size_t at = 0; at < contacts_.size(); ++at) {
      const Point pull = contacts_[at].weight * contacts_[at].residual * lever_of(contacts_[at]);
      independent += pull.squaredNorm();
      sums[cells_.voxel_of_point[at]] += pull;
    }
    for (const Point& sum : sums) clustered += sum.squaredNorm();
    if (clustered <= independent) return {independent, independent};
    // What whole regions share is absorbed by the pose, and so shows in no residual. It is taken to grow from
    // a cell to the whole overlap as it did from a contact to a cell, and no more than that again. Chance
    // alone can double it, which is not counted.
    const auto count = static_cast<double>(contacts_.size()), cells = static_cast<double>(sums.size());
    return {clustered * std::pow(std::max(1.0, clustered / independent - 1),
                                 std::log(cells) / std::log(std::max({2.0, cells, count / cells}))),
            independent};
  }

 private:
  static Points places_of(const Contacts& contacts) {
    Points places;
    for (const Contact& contact : contacts) places.emplace_back(contact.place.cast<double>());
    return places;
  }

  const Contacts& contacts_;
  Voxels cells_;
};

/// The unit motions that the model does not have, or that flat clouds leave no choice in.
std::vector<Twist> fixed_motions(const Motion& motion, int shape_dimension, const Point& centre,
                                 double radius) {
  const int turns = turning_axes(motion, shape_dimension);
  std::vector<Twist> fixed;
  if (shape_dimension == 2) fixed.push_back({Point::Zero(), Point::UnitZ(), centre, 1});
  for (int axis = 0; axis < 3 - turns; ++axis)
    fixed.push_back({Point::Unit(axis) / radius, Point::Zero(), centre, 1});
  return fixed;
}

}  // namespace

Uncertainty::Uncertainty(const Problem& problem, const Pose& pose, bool constrained, double inlier_distance,
                         const Contacts& contacts, double response) {
  InformationMatrix matrix(contacts.empty() ? Point(pose.translation())
                                            : contacts.front().place.cast<double>());
  for (const Contact& contact : contacts)
    matrix.add(contact.place, contact.normal, contact.other_normal, contact.precision);
  centre = matrix.centre();
  radius = matrix.radius();

  const double count = matrix.weight(), spare = count - problem.motion.degrees_of_freedom();
  const double extent = M_PI * std::max(radius, problem.target.spread.radius());
  std::optional<Pulls> pulls;
  if (spare > 0) pulls.emplace(contacts, kCorrelatedShare * radius);
  const auto deviation_by = [&](const auto& lever_of) {
    if (!pulls) return extent;
    return std::max(
        std::sqrt(pulls->variance(lever_of).whole / (count * spare)) / std::max(response, kLeastResponse),
        kFloatRounding / std::sqrt(count));
  };
  const auto normal_of = [](const Contact& contact) { return Point(contact.normal.cast<double>()); };
  const double of_mean = deviation_by(normal_of);
  if (pulls) {
    const auto [whole, independent] = pulls->variance(normal_of);
    excess = independent > 0 ? whole / independent : 1;
  }
  // Noise differs from face to face, so the contacts that resist a motion may be worse than the mean.
  const auto deviation_along = [&](const Twist& twist) {
    const double own = deviation_by([&](const Contact& contact) {
      const Point move = twist.shift + twist.turn.cross(contact.place.cast<double>() - twist.centre);
      return Point(move.dot(contact.normal.cast<double>()), 0, 0);
    });
    return std::max(of_mean / std::sqrt(twist.information), own / twist.information);
  };
  const auto add = [&](Twist twist, double deviation) {
    twist.turn *= deviation;
    twist.shift *= deviation;
    deviations.push_back(twist);
  };
  for (const Twist& twist : matrix.motions(problem.motion, problem.shape_dimension)) {
    const bool resisted = twist.information > kLeastInformation;
    // The weakest motion of a pose that slides is free, even if the final contacts just resist it.
    if (!constrained && (!resisted || deviations.empty())) {
      free.push_back(twist);
      add(twist, extent);
      continue;
    }
    const double deviation = twist.information > 0 ? deviation_along(twist) : HUGE_VAL;
    // What normals do not resist was constrained by holes or edges, to within a fraction of a voxel.
    add(twist, std::min(deviation, resisted ? extent : std::max(of_mean, inlier_distance / 4)));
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
    // A mirrored frame reverses the sense of a turn.
    Point::Map(entries) = target_frame.axes.determinant() * target_frame.axes * twist.turn;
    Point::Map(entries + 3) = target_frame.axes * twist.shift * target_frame.unit;
    for (int at = 0; at < 36; ++at) matrix[at] += entries[at / 6] * entries[at % 6];
    largest = std::max(largest, twist.shift.squaredNorm() + radius * radius * twist.turn.squaredNorm());
  }
  for (std::size_t axis = 0; axis < 6; ++axis)
    matrix[7 * axis] += largest / kWidestSpan * std::pow(axis < 3 ? 1 / radius : target_frame.unit, 2);
  return matrix;
}

Contacts contacts_in_callers_order(const Problem& problem, const FinalFit& fit) {
  if (!problem.swapped) return fit.contacts;
  const Pose pose = inverted(fit.pose);
  return exchanged(fit.contacts, pose, problem.motion.scale_of(pose));
}

Uncertainty uncertainty_of(const Problem& problem, const Hypothesis& fitted, bool constrained,
                           const FinalFit& fit) {
  const Problem given = problem.in_callers_order();
  const Pose pose = problem.swapped ? inverted(fitted.pose) : fitted.pose;
  const double inlier_distance =
      fitted.features.inlier_distance * problem.user_unit(fitted.pose) / given.target.frame.unit;
  return {given, pose, constrained, inlier_distance, contacts_in_callers_order(problem, fit), fit.response};
}

}  // namespace pcl::concave
