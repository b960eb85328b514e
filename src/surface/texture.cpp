#include "surface/texture.h"

#include <algorithm>
#include <numeric>

namespace pcl::concave {
namespace {

using Values = std::vector<float>;

/// The surroundings are the mean over about three voxels, which takes this many passes over the neighbours.
constexpr int kSurroundingPasses = 12;
/// Of the mean brightness. It is added before the log is taken, since the darkest points are mostly noise.
constexpr double kDarkLevel = 0.15;
/// With this share of border in its surroundings, a texel is half as reliable.
constexpr float kMuchBorder = 0.05F;

Values log_brightness_of_surfels(const Scan& scan, const Surface& surface) {
  // Some scanners' intensities are signed.
  const double black = std::min(0.0F, *std::min_element(scan.brightness.begin(), scan.brightness.end()));
  std::vector<double> sums(surface.surfels.size());
  for (std::size_t point = 0; point < scan.size(); ++point) {
    const int voxel = surface.voxels->voxel_of_point[point];
    sums[surface.surfel_of_voxel[voxel]] += (scan.brightness[point] - black) / surface.voxels->counts[voxel];
  }
  const double mean = std::accumulate(sums.begin(), sums.end(), 0.0) / static_cast<double>(sums.size());
  Values logs(sums.size());
  for (std::size_t at = 0; at < sums.size(); ++at)
    logs[at] = static_cast<float>(std::log(sums[at] / mean + kDarkLevel));
  return logs;
}

Values smoothed(Values values, const std::vector<Neighbourhood>& neighbourhoods, int passes) {
  Values means(values.size());
  for (int pass = 0; pass < passes; ++pass, values.swap(means)) {
    for (std::size_t at = 0; at < values.size(); ++at) {
      const auto& [places, count] = neighbourhoods[at];
      float sum = 0;
      for (int rank = 0; rank < count; ++rank) sum += values[places[rank]];
      means[at] = sum / static_cast<float>(count);
    }
  }
  return values;
}

/// By least squares in the tangent plane.
Eigen::Vector3f gradient_at(std::size_t at, const Values& values, const Surface& surface) {
  const Surfel& surfel = surface.surfels[at];
  const Eigen::Vector3f east = surfel.normal.unitOrthogonal(), north = surfel.normal.cross(east);
  // The damping keeps the gradient across a line of neighbours at zero.
  const auto damping = static_cast<float>(surface.voxel * surface.voxel / 2);
  float xx = damping, xy = 0, yy = damping, along_x = 0, along_y = 0;
  const auto& [places, count] = surface.neighbourhoods[at];
  for (int rank = 0; rank < count; ++rank) {
    const Eigen::Vector3f offset = surface.surfels[places[rank]].point - surfel.point;
    const float x = offset.dot(east), y = offset.dot(north), rise = values[places[rank]] - values[at];
    xx += x * x, xy += x * y, yy += y * y;
    along_x += x * rise, along_y += y * rise;
  }
  return ((yy * along_x - xy * along_y) * east + (xx * along_y - xy * along_x) * north) / (xx * yy - xy * xy);
}

}  // namespace

Texture::Texture(const Scan& scan, const Surface& surface) : texels(surface.surfels.size()), shades(texels) {
  const Values logs = log_brightness_of_surfels(scan, surface);
  Values contrasts(logs.size());
  const Values near = smoothed(logs, surface.neighbourhoods, 1),
               surroundings = smoothed(near, surface.neighbourhoods, kSurroundingPasses);
  double squares = 0;
  for (std::size_t at = 0; at < contrasts.size(); ++at) {
    contrasts[at] = (logs[at] + 2 * near[at]) / 3 - surroundings[at];
    squares += contrasts[at] * contrasts[at];
  }
  const auto rms = static_cast<float>(std::sqrt(squares / static_cast<double>(contrasts.size())));
  // Anything less is the rounding of a plain surface.
  if (!(rms > 1e-4F)) return;
  Values powers = contrasts;
  for (float& power : powers) power *= power;
  powers = smoothed(std::move(powers), surface.neighbourhoods, kSurroundingPasses / 3);
  for (std::size_t at = 0; at < texels.size(); ++at)
    contrasts[at] /= std::hypot(kFaintestContrast * rms, std::sqrt(powers[at]));
  Values borders;
  borders.reserve(texels.size());
  for (const Surfel& surfel : surface.surfels) borders.push_back(surfel.on_border ? 1 : 0);
  borders = smoothed(std::move(borders), surface.neighbourhoods, kSurroundingPasses);
  for (std::size_t at = 0; at < texels.size(); ++at) {
    const float cut_off = borders[at] / kMuchBorder;
    texels[at] = {contrasts[at], gradient_at(at, contrasts, surface), 1 / (1 + cut_off * cut_off)};
    shades[at] = {logs[at], gradient_at(at, logs, surface)};
  }
}

}  // namespace pcl::concave
