#include "report/depiction.h"

#include <algorithm>

#include "cloud/preparation.h"
#include "support/random.h"
#include "surface/dense_surface.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kMostDepicted = 50'000, kDepictedChunk = 1024;

Cloud centred_cloud(const CloudView& view, DepictedCloud& depicted) {
  Cloud cloud = *read_scan(view, Content::Surface);
  if (cloud.size() == 0) throw std::invalid_argument("there is no finite point to draw");
  const Spread spread(cloud.points);
  Point::Map(depicted.centre.data()) = spread.centroid;
  depicted.radius = spread.radius();
  for (Point& point : cloud.points) point -= spread.centroid;
  for (Triangle& triangle : cloud.triangles) {
    for (Point& corner : triangle) corner -= spread.centroid;
  }
  return cloud;
}

int dimension_of(const Points& points) {
  const auto is_level = [&](const Point& point) { return point.z() == points.front().z(); };
  return std::all_of(points.begin(), points.end(), is_level) ? 2 : 3;
}

/// A cloud about its centre, to which distances can be measured.
class Subject {
 public:
  Subject(const CloudView& view, DepictedCloud& depicted, const Control& control,
          std::size_t most = kMostDepicted)
      : cloud_(centred_cloud(view, depicted)),
        dimension_(dimension_of(cloud_.points)),
        surface_(cloud_, size(), size(), dimension_, DenseSurface::Fitting::OnDemand, control) {
    if (!cloud_.triangles.empty()) triangles_.emplace(cloud_.triangles);

    // At random, as a stride would show the scanner's rows.
    std::vector<int> chosen = Random(0).permutation(size());
    chosen.resize(std::min(size(), most));
    for (const int index : chosen) {
      shown.push_back(cloud_.points[index]);
      depicted.origins.push_back(cloud_.origin[index]);
    }
    depicted.offsets.resize(3 * shown.size());
    depicted.normals.resize(3 * shown.size());
    control.for_chunks(shown.size(), kDepictedChunk, [&](std::size_t first, std::size_t end) {
      for (std::size_t at = first; at < end; ++at) {
        Eigen::Vector3f::Map(&depicted.offsets[3 * at]) = shown[at].cast<float>();
        if (has_surface() && dimension_ == 3)
          Eigen::Vector3f::Map(&depicted.normals[3 * at]) =
              triangles_ ? cloud_.normals[chosen[at]] : surface_.patch_at(chosen[at]).surfel.normal;
      }
    });
  }

  std::size_t size() const { return cloud_.size(); }

  double distance_of(const Point& place) const {
    if (!triangles_ && has_surface()) return surface_.offset_of(place).distance;
    std::uint32_t index = 0;
    double squared = HUGE_VAL;
    surface_.tree->nearest(place, 1, &index, &squared);
    const double distance = std::sqrt(squared);
    const auto foot = triangles_ ? triangles_->nearest_within(place, distance) : std::nullopt;
    return foot ? (foot->point - place).norm() : distance;
  }

  Points shown;

 private:
  /// Fewer points are landmarks, with no surface between them.
  bool has_surface() const { return size() > kWholeSetSize; }

  Cloud cloud_;
  int dimension_;
  DenseSurface surface_;
  std::optional<TriangleTree> triangles_;
};

}  // namespace

DepictedCloud depict(const CloudView& cloud, std::size_t most) {
  DepictedCloud depicted;
  const Subject subject(cloud, depicted, Control::on_one_thread(), std::min(most, kMostDepicted));
  return depicted;
}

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
    Pose pose = as_pose(transform);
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
