#include <pcl/concave/distances.h>

#include <algorithm>

#include "cloud/preparation.h"
#include "problem/validate.h"
#include "support/sampling.h"
#include "surface/sided_surface.h"

namespace pcl::concave {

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
  const SidedSurface surface(std::move(scan), control);
  std::vector<float> distances(source.size);
  constexpr std::size_t kBetweenPolls = 32 * kLargeSample;
  for (std::size_t first = 0; first < source.size; first += kBetweenPolls) {
    if (poll) poll();
    control.for_chunks(std::min(kBetweenPolls, source.size - first), kLargeSample,
                       [&](std::size_t begin, std::size_t end) {
                         for (std::size_t at = first + begin; at < first + end; ++at)
                           distances[at] = static_cast<float>(surface.height_of(pose * point_at(source, at)));
                       });
  }
  return distances;
}

DistanceStatistics statistics_of(std::vector<float> distances, std::optional<double> within) {
  validate_within(within);
  DistanceStatistics found;
  found.within = within;
  const auto end =
      std::remove_if(distances.begin(), distances.end(), [](float each) { return !std::isfinite(each); });
  found.count = end - distances.begin(), found.unmeasured = distances.end() - end;
  distances.erase(end, distances.end());
  if (distances.empty()) return found;

  double sum = 0, squares = 0, inside = 0;
  for (const double distance : distances)
    sum += distance, squares += distance * distance,
        inside += std::abs(distance) <= within.value_or(0) ? 1 : 0;
  const auto count = static_cast<double>(found.count);
  found.mean = sum / count, found.rms = std::sqrt(squares / count);
  if (within) found.share_within = inside / count;
  const auto [least, most] = std::minmax_element(distances.begin(), distances.end());
  found.min = *least, found.max = *most;
  auto unsorted = distances.begin();
  for (const int percent : {1, 5, 25, 50, 75, 95, 99}) {
    const double rank = (count - 1) * percent / 100;
    const auto below = distances.begin() + static_cast<std::ptrdiff_t>(rank);
    std::nth_element(std::exchange(unsorted, below), below, distances.end());
    const double above =
        below + 1 == distances.end() ? *below : *std::min_element(below + 1, distances.end());
    found.percentiles[percent] = *below + (rank - std::floor(rank)) * (above - *below);
  }
  return found;
}

}  // namespace pcl::concave
