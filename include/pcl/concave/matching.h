#pragma once

#include <pcl/concave/register_clouds.h>

#include <limits>
#include <optional>
#include <vector>

namespace pcl::concave {

struct MatchingOptions {
  /// How many pairs to make. Without it, pairs are added for as long as the noise explains their distance.
  std::optional<std::size_t> matches;
  /// The same as a share of the smaller cloud's distinct points.
  std::optional<double> overlap;
  /// Caps the estimate of the noise's reach, in the target's units.
  double max_distance = std::numeric_limits<double>::infinity();
  int threads = 0;
};

/// Those that go with a registration.
inline MatchingOptions matching_options(const Options& options, const Result& result) {
  // The search keeps only the pairs that it is sure of.
  return {options.matches, options.overlap, 2 * result.inlier_distance, options.threads};
}

/// Two matched points, by their positions in the caller's clouds, and their distance in the target's units.
struct PointPair {
  std::size_t source = 0;
  std::size_t target = 0;
  double distance = 0;
};

/// The one-to-one matching of all points under a pose, in the order of the source. No other matching of as
/// many pairs has a lower sum of squared distances. Points that are not finite, and repeats of earlier ones,
/// get no partner. A mesh is matched by its vertices.
///
/// Throws std::invalid_argument for bad input, for a PreparedCloud, which does not keep all of its points,
/// and for so many matches that many points would need partners far away.
PCL_CONCAVE_API std::vector<PointPair> match_points(const CloudView& source, const CloudView& target,
                                                    const Transform& target_from_source,
                                                    const MatchingOptions& options = {});

}  // namespace pcl::concave
