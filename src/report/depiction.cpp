#include "report/depiction.h"

#include <algorithm>

#include "cloud/preparation.h"
#include "neighbours/voxels.h"
#include "support/random.h"
#include "support/sampling.h"
#include "surface/sided_surface.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kMostDepicted = 50'000, kMostInspected = 200'000, kDepictedChunk = 1024;

SharedScan scan_to_draw(const CloudView& view) {
  SharedScan scan = read_scan(view, Content::Surface);
  if (scan->size() == 0) throw std::invalid_argument("there is no finite point to draw");
  return scan;
}

/// A cloud as it is drawn, to which distances can be measured.
class Subject {
 public:
  Subject(SharedScan given, const Control& control)
      : surface_(std::move(given), control), control_(control) {}

  std::size_t size() const { return scan().size(); }
  bool is_mesh() const { return !scan().triangles.empty(); }

  DepictedCloud depicted(std::size_t most) const {
    DepictedCloud drawn{{}, scan().spread.radius() * scan().frame.unit, {}, {}, {}, {}};
    Point::Map(drawn.centre.data()) = scan().frame.centre;
    is_mesh() ? add_triangles(most, drawn) : add_points(most, drawn);
    return drawn;
  }

  double distance_of(const Point& place) const {
    if (has_surface()) return surface_.height_of(place);
    const Point query = (place - scan().frame.centre) / scan().frame.unit;
    return (scan().points[nearest_to(query)] - query).norm() * scan().frame.unit;
  }

 private:
  const Scan& scan() const { return *surface_.scan; }
  /// Fewer points are landmarks, with no surface between them.
  bool has_surface() const { return is_mesh() || size() > kWholeSetSize; }
  int nearest_to(const Point& query) const {
    return std::max(0, surface_.patches.tree->nearest_within(query, HUGE_VAL));
  }

  void add(const Point& point, int index, DepictedCloud& drawn) const {
    for (const double coordinate : point)
      drawn.offsets.push_back(static_cast<float>(coordinate * scan().frame.unit));
    drawn.origins.push_back(scan().origin[index]);
  }

  void add_points(std::size_t most, DepictedCloud& drawn) const {
    // At random, as a stride would show the scanner's rows.
    std::vector<int> chosen = Random(0).permutation(size());
    chosen.resize(std::min(size(), most));
    for (const int index : chosen) add(scan().points[index], index, drawn);
    drawn.normals.resize(drawn.offsets.size());
    if (!has_surface() || scan().shape.level) return;
    control_.for_chunks(chosen.size(), kDepictedChunk, [&](std::size_t first, std::size_t end) {
      for (std::size_t at = first; at < end; ++at)
        Eigen::Vector3f::Map(&drawn.normals[3 * at]) = surface_.patches.patch_at(chosen[at]).surfel.normal;
    });
  }

  /// Corners that share a cell become one, which thins a fine mesh (Rossignac and Borrel, 1993).
  void add_triangles(std::size_t most, DepictedCloud& drawn) const {
    Points corners;
    for (const Triangle& triangle : scan().triangles)
      corners.insert(corners.end(), triangle.begin(), triangle.end());
    // A mesh has about half as many vertices as triangles.
    const bool is_fine = scan().triangles.size() > 2 * most;
    const Voxels cells(corners,
                       is_fine ? voxel_size_for(corners, static_cast<double>(most)) : 100 * kFloatRounding);
    for (const int index : cells.representatives(corners))
      add(corners[index], nearest_to(corners[index]), drawn);
    for (auto cell = cells.voxel_of_point.begin(); cell != cells.voxel_of_point.end(); cell += 3) {
      if (cell[0] != cell[1] && cell[1] != cell[2] && cell[2] != cell[0])
        drawn.corners.insert(drawn.corners.end(), cell, cell + 3);
    }
  }

  SidedSurface surface_;
  const Control& control_;
};

}  // namespace

DepictedCloud depict(const CloudView& cloud, std::size_t most) {
  // A random choice would leave a terrestrial scan little but the ground under its tripod.
  const SharedScan scan = scan_to_draw(cloud);
  const Points& points = scan->points;
  Cloud even = scan->subset(points.size() <= most ? spaced_indices(points.size(), points.size())
                                                  : thinned_indices(points, static_cast<double>(most)));
  even.triangles.clear();
  const Control control = Control::on_one_thread();
  return Subject(std::make_shared<const Scan>(std::move(even)), control).depicted(most);
}

Depiction depict(const CloudView& source, const CloudView& target, const std::vector<Transform>& transforms,
                 bool is_inspected, int threads) {
  Options options;
  options.threads = threads;
  const Control control(options);
  const Subject from(scan_to_draw(source), control), to(scan_to_draw(target), control);
  // A mesh is a model, which a scan is compared with.
  const bool of_target = !is_inspected && (from.is_mesh() ? !to.is_mesh() : 10 * to.size() < from.size());
  Depiction depiction{from.depicted(is_inspected ? kMostInspected : kMostDepicted),
                      to.depicted(kMostDepicted),
                      of_target,
                      {}};
  const DepictedCloud& measured = of_target ? depiction.target : depiction.source;
  const Subject& other = of_target ? from : to;
  for (const Transform& transform : transforms) {
    const Pose pose = of_target ? inverted(as_pose(transform)) : as_pose(transform);
    const double unit = of_target ? 1 / std::cbrt(std::abs(pose.linear().determinant())) : 1;
    std::vector<float>& distances = depiction.distances.emplace_back(measured.origins.size());
    control.for_chunks(distances.size(), kDepictedChunk, [&](std::size_t first, std::size_t end) {
      for (std::size_t at = first; at < end; ++at) {
        const Point place =
            Point(measured.centre.data()) + Eigen::Vector3f(&measured.offsets[3 * at]).cast<double>();
        distances[at] = static_cast<float>(unit * other.distance_of(pose * place));
      }
    });
  }
  return depiction;
}

}  // namespace pcl::concave
