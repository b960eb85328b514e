#include <pcl/concave/distances.h>

#include "cloud/preparation.h"
#include "problem/validate.h"
#include "support/sampling.h"
#include "surface/dense_surface.h"

namespace pcl::concave {
namespace {

/// A scan's surface, with a front and a back.
class SidedSurface {
 public:
  /// `scan` is centred, so that floats resolve its patches.
  SidedSurface(SharedScan scan, const Control& control)
      : scan_(std::move(scan)),
        faces_(scan_->faces()),
        patches_(*scan_, scan_->size(), scan_->size(), scan_->shape.level ? 2 : 3,
                 DenseSurface::Fitting::OnDemand, control) {}

  double height_of(const Point& place) const {
    const int nearest = place.allFinite() ? patches_.tree->nearest_within(place, HUGE_VAL) : -1;
    if (nearest < 0) return NAN;
    const Point offset = place - scan_->points[nearest];
    if (faces_) {
      // The nearest sample lies on a face, so the nearest face is no farther.
      const std::optional<TriangleTree::Foot> foot =
          faces_->nearest_within(place, offset.norm() + kFloatRounding);
      return foot ? std::copysign((place - foot->point).norm(), foot->normal.dot(place - foot->point)) : NAN;
    }
    const Patch patch = patches_.patch_at(nearest);
    Point normal = patch.surfel.normal.cast<double>();
    if (normal.dot(front_at(nearest, normal)) < 0) normal *= -1;
    const double height = normal.dot(offset);
    return (offset - height * normal).norm() > std::max<double>(patch.radius, std::abs(height)) ? NAN
                                                                                                : height;
  }

 private:
  Point front_at(int index, const Point& normal) const {
    // The cosine of a slope of about 70 degrees.
    constexpr double kSteep = 0.35;
    if (!scan_->normals.empty() && !scan_->normals[index].isZero())
      return scan_->normals[index].cast<double>();
    // PCL and its files put a viewpoint that nobody has set at the origin.
    const bool has_eye =
        scan_->viewpoint &&
        (*scan_->viewpoint + scan_->frame.centre / scan_->frame.unit).norm() > kFloatRounding;
    if (has_eye) return *scan_->viewpoint - scan_->points[index];
    return std::abs(normal.z()) > kSteep ? Point::UnitZ() : Point(-scan_->points[index]);
  }

  SharedScan scan_;
  std::shared_ptr<const TriangleTree> faces_;
  DenseSurface patches_;
};

}  // namespace

std::vector<float> signed_distances(const CloudView& source, const CloudView& target,
                                    const Transform& target_from_source, int threads,
                                    const std::function<void()>& poll) {
  Options options;
  options.threads = threads;
  validate_options(options);
  validate_view(source, "source");
  validate_view(target, "target");
  if (source.prepared != nullptr)
    throw std::invalid_argument("distances need the source's own points, not a prepared cloud");
  const Pose pose = as_pose(target_from_source);
  if (!pose.matrix().allFinite()) throw std::invalid_argument("the transform is not finite");
  SharedScan scan = read_scan(target, Content::Surface);
  if (scan->size() < 3) throw std::invalid_argument("the target has too few points to have a surface");
  validate_size(scan->given_radius(), "target");

  const Control control(options);
  const double unit = scan->given_radius();
  scan = Scan::normalised(std::move(scan), unit, 3, false);
  const Point centre = scan->frame.centre;
  const SidedSurface surface(std::move(scan), control);
  std::vector<float> distances(source.size);
  constexpr std::size_t kBetweenPolls = 32 * kLargeSample;
  for (std::size_t first = 0; first < source.size; first += kBetweenPolls) {
    if (poll) poll();
    control.for_chunks(
        std::min(kBetweenPolls, source.size - first), kLargeSample, [&](std::size_t begin, std::size_t end) {
          for (std::size_t at = first + begin; at < first + end; ++at)
            distances[at] =
                static_cast<float>(unit * surface.height_of((pose * point_at(source, at) - centre) / unit));
        });
  }
  return distances;
}

}  // namespace pcl::concave
