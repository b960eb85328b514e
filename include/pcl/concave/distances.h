#pragma once

#include <pcl/concave/register_clouds.h>

#include <functional>
#include <vector>

namespace pcl::concave {

/// For each point of `source`, how far `target_from_source` puts it in front of the target's surface, in the
/// target's units. It is NaN for a point that is not finite, or lies beyond the target's edge.
///
/// The front is the side of a mesh's faces, of the target's normals, or of a viewpoint other than the origin.
/// Without those it is up, or for a steep face the side towards the target's centroid. Throws
/// std::invalid_argument for bad input. The source must not be a PreparedCloud, which does not keep all of
/// its points. `poll` is called now and then on the calling thread, and an exception from it ends the work.
PCL_CONCAVE_API std::vector<float> signed_distances(const CloudView& source, const CloudView& target,
                                                    const Transform& target_from_source, int threads = 0,
                                                    const std::function<void()>& poll = {});

/// `within` is a tolerance to both sides. Throws std::invalid_argument unless it is positive.
PCL_CONCAVE_API DistanceStatistics statistics_of(std::vector<float> distances,
                                                 std::optional<double> within = std::nullopt);

}  // namespace pcl::concave
