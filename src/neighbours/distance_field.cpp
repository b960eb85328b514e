#include "neighbours/distance_field.h"

#include <algorithm>

#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

using Data = DistanceField::Data;

/// Enough to place the k-th cost closely. Any threshold gives a valid bound.
constexpr int kBisections = 10;

/// The distance of the moved source points from the target, at the least.
HWY_INLINE Vector distances(const Data& data, const float (&map)[3][4], int first) {
  const Floats d;
  const Ints di;
  const Vector x = hn::Load(d, &data.source.x[first]), y = hn::Load(d, &data.source.y[first]),
               z = hn::Load(d, &data.source.z[first]);
  Vector index = hn::Zero(d), outside = hn::Zero(d);
  for (int axis = 2; axis >= 0; --axis) {
    const Vector place =
        all(map[axis][0]) * x + all(map[axis][1]) * y + all(map[axis][2]) * z + all(map[axis][3]);
    const Vector inside = hn::Min(hn::Max(place, hn::Zero(d)), all(data.grid.counts[axis]));
    outside += (place - inside) * (place - inside);
    index = index * all(data.grid.counts[axis]) + hn::Min(hn::Floor(inside), all(data.grid.counts[axis] - 1));
  }
  const auto bytes = hn::GatherOffset(di, reinterpret_cast<const std::int32_t*>(data.grid.steps.data()),
                                      hn::ConvertTo(di, index));
  const Vector within = hn::ConvertTo(d, hn::And(bytes, hn::Set(di, 255))) * all(data.grid.quantum);
  // The grid is a box around the target, so the way to it and the way within it meet at an obtuse angle.
  return hn::Sqrt(within * within + outside * all(data.grid.cell * data.grid.cell));
}

/// At most the sum of the k smallest costs: for any t, that is at least k t less what costs fall short of t.
double sum_of_smallest(const LaneVector<float>& costs, int k, float lowest, float highest) {
  const Floats d;
  const std::size_t lanes = hn::Lanes(d);
  // The k-th cost usually lies near the bottom, so its root is what is bisected.
  float low = 0, high = std::sqrt(highest - lowest);
  for (int step = 0; step < kBisections; ++step) {
    const float middle = (low + high) / 2;
    const Vector threshold = hn::Set(d, lowest + middle * middle);
    std::size_t below = 0;
    for (std::size_t at = 0; at < costs.size(); at += lanes)
      below += hn::CountTrue(d, hn::Load(d, &costs[at]) <= threshold);
    (static_cast<int>(below) >= k ? high : low) = middle;
  }
  const float threshold = lowest + low * low;
  // Sixteen sums, whatever the vector's width, so that every instruction set rounds alike.
  HWY_ALIGN float sums[kMaxLanes];
  for (std::size_t lane = 0; lane < kMaxLanes; lane += lanes) {
    Vector sum = hn::Zero(d);
    for (std::size_t at = lane; at < costs.size(); at += kMaxLanes) {
      sum += hn::Max(hn::Zero(d), hn::Set(d, threshold) - hn::Load(d, &costs[at]));
    }
    hn::Store(sum, d, sums + lane);
  }
  double shortfall = 0;
  for (const float sum : sums) shortfall += sum;
  const double rounding = shortfall * static_cast<double>(costs.size()) / kMaxLanes +
                          k * (std::abs(threshold) + std::abs(lowest));
  return static_cast<double>(k) * threshold - shortfall - kFloatSlop * rounding;
}

}  // namespace

double field_bound(const Data& data, const CostTerms& terms) {
  const Floats d;
  float map[3][4];  // Into the grid's cells.
  double magnitude = data.target_reach + terms.slack + terms.radial_slack * data.source_reach;
  for (int axis = 0; axis < 3; ++axis) {
    for (int entry = 0; entry < 4; ++entry) {
      const double value = terms.map[axis][entry] - (entry == 3 ? data.grid.low[axis] : 0);
      map[axis][entry] = static_cast<float>(value / data.grid.cell);
      magnitude += std::abs(value) * (entry == 3 ? 1 : data.source_reach);
    }
  }
  const Vector slack = all(terms.slack + kFloatSlop * magnitude);
  const auto lowered = [](double coefficient)
                           HWY_ATTR { return all(coefficient - kFloatSlop * std::abs(coefficient)); };
  const Vector constant = lowered(terms.constant), radial = lowered(terms.radial),
               quadratic = lowered(terms.quadratic[0][0]);

  thread_local LaneVector<float> thread_costs;
  LaneVector<float>& costs = thread_costs;
  costs.resize(data.source_lengths.size());
  Vector lowest = all(HUGE_VAL), highest = all(-HUGE_VAL);
  for (int first = 0; first < static_cast<int>(costs.size()); first += static_cast<int>(hn::Lanes(d))) {
    const Vector length = hn::Load(d, &data.source_lengths[first]);
    const Vector excess =
        hn::Max(hn::Zero(d), distances(data, map, first) - slack - all(terms.radial_slack) * length);
    const Vector cost = excess * excess + (constant + (radial + quadratic * length) * length);
    hn::Store(cost, d, &costs[first]);
    lowest = hn::Min(lowest, cost);
    highest = hn::Max(highest, cost);
  }
  std::fill(costs.begin() + data.source.size, costs.end(), HUGE_VALF);
  return sum_of_smallest(costs, data.pairs, hn::GetLane(hn::MinOfLanes(d, lowest)),
                         hn::GetLane(hn::MaxOfLanes(d, highest)));
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(field_bound);

DistanceField::DistanceField(const PointSets& sets, std::size_t cells, const Control& control)
    : data_{{sets.target_columns, DistanceGrid::finest_cell(sets.target_columns, cells)}, {}, {}} {
  data_.grid.fill(sets.target_columns, 1, data_.grid.cell / 2, control);
  data_.pairs = sets.pairs;
  data_.target_reach = static_cast<float>(sets.target_reach);
  data_.source.reset(sets.rows());
  data_.source_lengths.resize(padded(sets.rows()));
  for (int i = 0; i < padded(sets.rows());
       ++i) {  // The padding repeats a point, to stay within the costs' range.
    const double* x = sets.source_point(std::min(i, sets.rows() - 1));
    data_.source.set(i, x);
    data_.source_lengths[i] = static_cast<float>(std::hypot(x[0], x[1], x[2]));
    data_.source_reach = std::max(data_.source_reach, data_.source_lengths[i]);
  }
}

double DistanceField::bound(const CostTerms& terms) const {
  return HWY_DYNAMIC_DISPATCH(field_bound)(data_, terms);
}

}  // namespace pcl::concave
#endif
