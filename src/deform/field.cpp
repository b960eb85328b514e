#include "deform/field.h"

#include <algorithm>
#include <atomic>
#include <stdexcept>

#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// Bounds the arrays, which then need no heap.
constexpr int kMostCentres = 512;
using PerCentre = Eigen::Array<double, Eigen::Dynamic, 1, 0, kMostCentres, 1>;

}  // namespace

Field::Field(const Deformation& deformation) : width_(deformation.width), gains_(deformation.gains) {
  if (deformation.version != 1)
    throw std::invalid_argument("the deformation is of a later version than this one reads");
  const auto rows_of = [](const std::vector<std::array<double, 3>>& points) {
    Eigen::ArrayX3d rows(points.size(), 3);
    for (Eigen::Index at = 0; at < rows.rows(); ++at) rows.row(at) = Point(points[at].data());
    return rows;
  };
  for (const auto& [centres, weights] : deformation.steps)
    steps_.push_back({rows_of(centres), rows_of(weights)});
  const auto is_sound = [](const Step& step) {
    const Eigen::Index count = step.centres.rows();
    return count > 0 && count <= kMostCentres && count == step.weights.rows() && step.centres.allFinite() &&
           step.weights.allFinite();
  };
  const auto is_finite = [](double number) { return std::isfinite(number); };
  if (!(width_ > 0) || !std::all_of(steps_.begin(), steps_.end(), is_sound) ||
      !std::all_of(gains_.begin(), gains_.end(), is_finite))
    throw std::invalid_argument("the deformation is damaged");
}

Field::Local Field::at(const Point& point, bool with_jacobian) const {
  Local whole{Point::Zero(), Eigen::Matrix3d::Identity()};
  for (const Step& step : steps_) {
    const Local part = under(step, point + whole.displacement, with_jacobian);
    whole = {whole.displacement + part.displacement, part.jacobian * whole.jacobian};
  }
  return whole;
}

Field::Local Field::under(const Step& step, const Point& point, bool with_jacobian) const {
  // Numbers that underflow are a hundred times slower.
  constexpr double kLeastExponent = -100, kLeastBell = 1e-30;
  const auto offsets = [&](int axis) { return (point(axis) - step.centres.col(axis)) * (1 / width_); };
  PerCentre bell =
      (-0.5 * (offsets(0).square() + offsets(1).square() + offsets(2).square())).max(kLeastExponent).exp();
  PerCentre kernel = PerCentre::Zero(bell.size()), slope = kernel;
  double steepness = -1 / width_;
  for (const double gain : gains_) {
    kernel += gain * bell;
    if (with_jacobian) slope += (gain * steepness) * bell;
    // This halves the width.
    bell = bell.max(kLeastBell).square().square(), steepness *= 4;
  }
  Local local{Point::Zero(), Eigen::Matrix3d::Identity()};
  for (int axis = 0; axis < 3; ++axis) {
    local.displacement(axis) = (kernel * step.weights.col(axis)).sum();
    for (int row = 0; with_jacobian && row < 3; ++row)
      local.jacobian(row, axis) += (slope * offsets(axis) * step.weights.col(row)).sum();
  }
  return local;
}

Points Field::places_to_test(const Step& step, int dimension) const {
  Points places;
  const auto add_lattice = [&](const Point& middle, const Point& step, int reach) {
    const int layers = dimension == 3 ? reach : 0;
    for (int x = -reach; x <= reach; ++x) {
      for (int y = -reach; y <= reach; ++y) {
        for (int z = -layers; z <= layers; ++z)
          places.emplace_back(middle + step.cwiseProduct(Point(x, y, z)));
      }
    }
  };
  // A bell is steepest at one width from its centre, and the corners of a lattice reach the next wider one's.
  const double narrowest = std::ldexp(width_, 1 - static_cast<int>(gains_.size()));
  for (Eigen::Index at = 0; at < step.centres.rows(); ++at)
    add_lattice(step.centres.row(at), Point::Constant(0.8 * narrowest), 1);
  const Point low = step.centres.colwise().minCoeff(), high = step.centres.colwise().maxCoeff();
  const int reach = dimension == 3 ? 7 : 20;
  add_lattice((low + high) / 2, ((high - low).array() + width_) / (2 * reach), reach);

  return places;
}

bool Field::may_fold(int dimension, const Control& control) const {
  constexpr double kLeastVolume = 0.1;
  std::atomic<bool> folds{false};
  for (const Step& step : steps_) {
    const Points places = places_to_test(step, dimension);
    control.for_chunks(places.size(), kSmallSample, [&](std::size_t begin, std::size_t end) {
      for (std::size_t index = begin; index < end && !folds; ++index) {
        if (!(under(step, places[index], true).jacobian.determinant() > kLeastVolume)) folds = true;
      }
    });
  }
  return folds;
}

}  // namespace pcl::concave
