#include "certified/nearest_bound.h"

#include <algorithm>
#include <numeric>

namespace pcl::concave {

NearestBound::NearestBound(const PointSets& sets, std::size_t cells, const Control& control) : sets_(sets) {
  if (!sets.has_dense_target()) {
    field_.emplace(sets, cells, control);
    return;
  }
  Points target;
  for (int at = 0; at < sets.columns(); ++at) target.emplace_back(sets.target_point(at));
  tree_.emplace(target, control);
}

double NearestBound::operator()(const CostTerms& terms) const {
  if (field_) return field_->bound(terms);
  std::vector<double> costs;
  for (int at = 0; at < sets_.rows(); ++at) {
    const RowTerms row = row_terms(terms, sets_.source_point(at), sets_.target_reach);
    std::uint32_t nearest = 0;
    double squared = 0;
    tree_->nearest({row.point[0], row.point[1], row.point[2]}, 1, &nearest, &squared);
    costs.push_back(std::pow(std::max(0.0, std::sqrt(squared) - row.slack), 2) + row.offset);
  }
  std::sort(costs.begin(), costs.end());
  return std::accumulate(costs.begin(), costs.begin() + sets_.pairs, 0.0);
}

}  // namespace pcl::concave
