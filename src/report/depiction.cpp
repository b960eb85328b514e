#include "report/depiction.h"

#include <algorithm>

#include "cloud/mesh.h"
#include "support/random.h"
#include "surface/patch.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kMostDepicted = 50'000, kDepictedChunk = 1024;
/// Fewer points are landmarks, with no surface between them.
constexpr std::size_t kFewestOnSurface = 300;

Cloud centred_cloud(const CloudView& view, DepictedCloud& depicted) {
  std::optional<Cloud> mesh = sample_mesh(view);
  Cloud cloud = mesh ? std::move(*mesh) : gather_cloud(view);
  if (cloud.size() == 0) throw std::invalid_argument("there is no finite point to draw");
  if (!mesh) remove_strays(cloud);
  const Spread spread(cloud.points);
  Point::Map(depicted.centre.data()) = spread.centroid;
  depicted.radius = spread.radius();
  for (Point& point : cloud.points) point -= spread.centroid;
  for (Triangle& triangle : cloud.triangles) {
    for (Point& corner : triangle) corner -= spread.centroid;
  }
  return cloud;
}

/// A cloud about its centre, to which distances can be measured.
class Subject {
 public:
  Subject(const CloudView& view, DepictedCloud& depicted, const Control& control)
      : cloud_(centred_cloud(view, depicted)), tree_(cloud_.points, control) {
    if (!cloud_.triangles.empty()) triangles_.emplace(cloud_.triangles);
    const auto is_level = [&](const Point& point) { return point.z() == cloud_.points.front().z(); };
    dimension_ = std::all_of(cloud_.points.begin(), cloud_.points.end(), is_level) ? 2 : 3;
    // At random, as a stride would show the scanner's rows.
    std::vector<int> chosen = Random(0).permutation(size());
    chosen.resize(std::min(size(), kMostDepicted));
    for (const int index : chosen) shown.push_back(cloud_.points[index]);
    depicted.offsets.resize(3 * shown.size());
    depicted.normals.resize(3 * shown.size());
    control.for_chunks(shown.size(), kDepictedChunk, [&](std::size_t first, std::size_t end) {
      for (std::size_t at = first; at < end; ++at) {
        Eigen::Vector3f::Map(&depicted.offsets[3 * at]) = shown[at].cast<float>();
        if (has_surface() && dimension_ == 3)
          Eigen::Vector3f::Map(&depicted.normals[3 * at]) =
              triangles_ ? cloud_.normals[chosen[at]] : patch_at(shown[at]).surfel.normal;
      }
    });
  }

  std::size_t size() const { return cloud_.size(); }

  double distance_of(const Point& place) const {
    std::uint32_t index = 0;
    double squared = HUGE_VAL;
    tree_.nearest(place, 1, &index, &squared);
    const double distance = std::sqrt(squared);
    if (triangles_) {
      const auto foot = triangles_->nearest_within(place, distance);
      return foot ? (foot->point - place).norm() : distance;
    }
    if (!has_surface()) return distance;
    // The gaps between points are no error, so the surface is taken to go on a little around each.
    const Patch patch = patch_at(cloud_.points[index]);
    const double height = patch.surfel.normal.cast<double>().dot(place - cloud_.points[index]);
    const double aside = std::sqrt(std::max(0.0, squared - height * height));
    return std::hypot(height, std::max(0.0, aside - patch.radius / 2));
  }

  Points shown;

 private:
  bool has_surface() const { return size() > kFewestOnSurface; }
  Patch patch_at(const Point& place) const {
    return fit_patch(cloud_.points, tree_, place, dimension_, Patch::points_in(dimension_));
  }

  Cloud cloud_;
  KdTree tree_;
  std::optional<TriangleTree> triangles_;
  int dimension_ = 3;
};

}  // namespace

Depiction depict(const CloudView& source, const CloudView& target, const std::vector<Transform>& transforms,
                 int threads) {
  Options options;
  options.threads = threads;
  const Control control(options);
  Depiction depiction;
  const Subject from(source, depiction.source, control), to(target, depiction.target, control);
  // A mesh is a model, which a scan is compared with.
  depiction.of_target = source.faces.count > 0 ? target.faces.count == 0 : 10 * to.size() < from.size();
  const Subject &measured = depiction.of_target ? to : from, &other = depiction.of_target ? from : to;
  for (const Transform& transform : transforms) {
    Pose pose(Eigen::Matrix4d(Eigen::Matrix4d(transform.data()).transpose()));
    pose.translation() = pose * Point(depiction.source.centre.data()) - Point(depiction.target.centre.data());
    const double unit = depiction.of_target ? std::cbrt(std::abs(pose.linear().determinant())) : 1;
    if (depiction.of_target) pose = inverted(pose);
    std::vector<float>& residuals = depiction.residuals.emplace_back(measured.shown.size());
    control.for_chunks(residuals.size(), kDepictedChunk, [&](std::size_t first, std::size_t end) {
      for (std::size_t at = first; at < end; ++at)
        residuals[at] = static_cast<float>(unit * other.distance_of(pose * measured.shown[at]));
    });
  }
  return depiction;
}

}  // namespace pcl::concave
