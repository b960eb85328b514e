#include "place/shown_space.h"

namespace pcl::concave {

ShownSpace::ShownSpace(const Points& outline, double reach)
    : per_unit_(kCellsPerReach / reach), shown_(std::size_t{kCells} * kCells * kCells) {
  for (const Point& point : outline) {
    const double length = std::min(point.norm() * per_unit_, kCells / 2.0 - 2.5);
    const Point way = point.normalized();
    for (int step = 0; step < length + 1; ++step) {
      const int middle = cell_at(std::min<double>(step, length) * way);
      for (int next = 0; next < 27; ++next)
        shown_[middle + (next % 3 - 1) + (next / 3 % 3 - 1) * kCells + (next / 9 - 1) * kCells * kCells] = 1;
    }
    farthest = std::max(farthest, (length + 2 * std::sqrt(3.0)) / per_unit_);
  }
}

}  // namespace pcl::concave
