#include "energy/descent.h"

#include <utility>

namespace pcl::concave {
namespace {

/// Descent ends by itself in tens of steps. This only bounds the worst case.
constexpr int kMaxDescentSteps = 100;
/// Energies come from differences of sums of order one a pair, so smaller gains are rounding.
constexpr double kRoundingPerPoint = 1e-14;

bool is_better(const Incumbent& candidate, const Incumbent& known) {
  return candidate.energy < known.energy - kRoundingPerPoint * static_cast<double>(candidate.matching.size());
}

std::vector<double> flatten(const Points& points) {
  std::vector<double> xyz;
  for (const Point& point : points) xyz.insert(xyz.end(), point.data(), point.data() + 3);
  return xyz;
}

}  // namespace

void Incumbent::improve(Incumbent other) {
  if (is_better(other, *this)) *this = std::move(other);
}

PointSets make_point_sets(const Points& source, const Points& target, int pairs) {
  return {flatten(source), flatten(target), pairs};
}

CostTerms distance_cost(const Pose& pose) {
  CostTerms terms;
  Eigen::Matrix<double, 3, 4, Eigen::RowMajor>::Map(&terms.map[0][0]) = pose.affine();
  return terms;
}

Incumbent evaluate(const PointSets& sets, const Energy& energy, Matching matching) {
  const Fit fit = energy.fit(sets.moments(matching));
  return {fit, std::move(matching)};
}

Incumbent match_under(const PointSets& sets, const Energy& energy, const Pose& pose) {
  return evaluate(sets, energy, solve_matching(sets, distance_cost(pose)));
}

Incumbent descend(const PointSets& sets, const Energy& energy, const Pose& start, const Control& control) {
  Incumbent best = match_under(sets, energy, start);
  for (int step = 0; step < kMaxDescentSteps && !control.interrupted(); ++step) {
    Incumbent next = match_under(sets, energy, best.pose);
    if (!is_better(next, best)) break;
    best = std::move(next);
  }
  return best;
}

Incumbent descend_from_each(const PointSets& sets, const Energy& energy, const std::vector<Pose>& starts,
                            const Control& control) {
  std::vector<Incumbent> ends(starts.size());
  control.for_each(starts.size(), [&](std::size_t index) {
    if (index == 0 || !control.interrupted()) ends[index] = descend(sets, energy, starts[index], control);
  });
  Incumbent best;
  for (Incumbent& end : ends) best.improve(std::move(end));
  return best;
}

}  // namespace pcl::concave
