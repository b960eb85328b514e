#include "assignment/cost_matrix.h"

#include <algorithm>

#include "support/simd.h"

// Nothing here fuses a multiplication with an addition, so every instruction set gives the same costs.
HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

HWY_INLINE Vector dot(Vector ax, Vector ay, Vector az, Vector bx, Vector by, Vector bz) {
  return hn::Add(hn::Add(hn::Mul(ax, bx), hn::Mul(ay, by)), hn::Mul(az, bz));
}

HWY_INLINE Vector squared_distance(const RowTerms& row, Vector x, Vector y, Vector z) {
  const Floats d;
  x = hn::Sub(x, hn::Set(d, row.point[0]));
  y = hn::Sub(y, hn::Set(d, row.point[1]));
  z = hn::Sub(z, hn::Set(d, row.point[2]));
  return dot(x, y, z, x, y, z);
}

HWY_INLINE Vector distance_cost(Vector squared, float slack, float offset) {
  const Floats d;
  const Vector excess = hn::Max(hn::Zero(d), hn::Sub(hn::Sqrt(squared), hn::Set(d, slack)));
  return hn::Add(hn::Mul(excess, excess), hn::Set(d, offset));
}

}  // namespace

void write_costs(const CostTerms& terms, const std::vector<RowTerms>& rows, const PointColumns& columns,
                 AssignmentSolver& solver) {
  const Floats d;
  const int stride = padded(columns.size);
  const float *xs = columns.x.data(), *ys = columns.y.data(), *zs = columns.z.data();
  const bool is_distance = terms.kind == CostTerms::Kind::Distance;
  // The columns' own terms wait in the last row, which is the last to be overwritten.
  float* own = solver.row(static_cast<int>(rows.size()) - 1);
  for_each_vector(is_distance ? 0 : stride, [&](std::ptrdiff_t j) HWY_ATTR {
    const Vector x = hn::Load(d, xs + j), y = hn::Load(d, ys + j), z = hn::Load(d, zs + j);
    hn::Store(hn::Mul(all(terms.target_square), dot(x, y, z, x, y, z)), d, own + j);
  });
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const RowTerms row = rows[i];
    float* costs = solver.row(static_cast<int>(i));
    for_each_vector(stride, [&](std::ptrdiff_t j) HWY_ATTR {
      const Vector x = hn::Load(d, xs + j), y = hn::Load(d, ys + j), z = hn::Load(d, zs + j);
      if (is_distance) {
        hn::Store(distance_cost(squared_distance(row, x, y, z), row.slack, row.offset), d, costs + j);
      } else {
        const Vector product =
            dot(hn::Set(d, row.point[0]), hn::Set(d, row.point[1]), hn::Set(d, row.point[2]), x, y, z);
        hn::Store(hn::Add(product, hn::Add(hn::Load(d, own + j), hn::Set(d, row.offset))), d, costs + j);
      }
    });
    std::fill(costs + columns.size, costs + stride, 0.0F);
  }
}

void write_cheapest(const std::vector<RowTerms>& rows, const PointColumns& columns, float* row_costs,
                    float* column_costs) {
  const Floats d;
  const int lanes = static_cast<int>(hn::Lanes(d));
  const int stride = padded(columns.size);
  const float *xs = columns.x.data(), *ys = columns.y.data(), *zs = columns.z.data();
  float widest_slack = 0;
  float least_offset = HUGE_VALF;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const RowTerms row = rows[i];
    Vector nearest = hn::Set(d, HUGE_VALF);
    for (int j = 0; j < stride; j += lanes) {
      const Vector squared =
          squared_distance(row, hn::Load(d, xs + j), hn::Load(d, ys + j), hn::Load(d, zs + j));
      nearest = hn::Min(nearest, squared);
      hn::Store(hn::Min(squared, hn::Load(d, column_costs + j)), d, column_costs + j);
    }
    const float excess = std::max(0.0F, std::sqrt(hn::GetLane(hn::MinOfLanes(d, nearest))) - row.slack);
    row_costs[i] = excess * excess + row.offset;
    widest_slack = std::max(widest_slack, row.slack);
    least_offset = std::min(least_offset, row.offset);
  }
  for (int j = 0; j < stride; j += lanes) {
    hn::Store(distance_cost(hn::Load(d, column_costs + j), widest_slack, least_offset), d, column_costs + j);
  }
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(write_costs);
HWY_EXPORT(write_cheapest);

void fill_costs(const CostTerms& terms, const std::vector<RowTerms>& rows, const PointColumns& columns,
                AssignmentSolver& solver) {
  solver.resize(static_cast<int>(rows.size()), columns.size);
  HWY_DYNAMIC_DISPATCH(write_costs)(terms, rows, columns, solver);
}

void cheapest_distance_costs(const std::vector<RowTerms>& rows, const PointColumns& columns,
                             LaneVector<float>& row_costs, LaneVector<float>& column_costs) {
  row_costs.resize(rows.size());
  column_costs.assign(padded(columns.size), HUGE_VALF);
  HWY_DYNAMIC_DISPATCH(write_cheapest)(rows, columns, row_costs.data(), column_costs.data());
  column_costs.resize(columns.size);
}

}  // namespace pcl::concave
#endif
