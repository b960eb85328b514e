#pragma once

#include <pcl/concave/export.h>
#include <pcl/concave/options.h>

#include <cstddef>
#include <string>
#include <vector>

namespace pcl::concave {

/// How the branch and bound ended. This says nothing about whether the clouds match.
enum class Stop {
  /// No pose and no matching of as many pairs of the searched sample has an energy below
  /// `lower_bound`, and `energy` is within the tolerance of it.
  Proved,
  DepthLimit,
  /// Also when the search closed its gap, but for another matching, or only with approach one's penalty.
  NodeLimit,
  TimeLimit,
  Cancelled,
};

/// Whether to trust the pose.
enum class Verdict {
  Aligned,    ///< The clouds fit, and no other pose found fits nearly as well.
  Ambiguous,  ///< They fit, but so do the poses in `rivals`.
  NoMatch,    ///< The best fit is no better than unrelated clouds give.
};

/// Two matched points, by their positions in the caller's clouds.
struct Match {
  std::size_t source = 0;
  std::size_t target = 0;
};

/// How many points of a cloud took no part in the registration, by reason.
struct IgnoredPoints {
  std::size_t non_finite = 0;
  /// Copies of an earlier point.
  std::size_t repeated = 0;
  /// At the origin, where scanners put the beams that did not come back.
  std::size_t no_return = 0;
  /// Far from all the rest.
  std::size_t stray = 0;
  /// Left out at random from a very large cloud.
  std::size_t thinned = 0;
};

struct Result {
  /// Source to target.
  Transform transform = kIdentity;
  /// Aligned, or ambiguous with the guess already next to `transform`.
  bool converged = false;
  Verdict verdict = Verdict::NoMatch;
  /// The ground for the verdict, as a sentence for people.
  std::string reason;
  /// For an ambiguous verdict, other poses that fit about as well.
  std::vector<Transform> rivals;

  Stop stop = Stop::NodeLimit;
  /// The least sum of squared distances that any pose gives `pairs`, in the target's units.
  /// The simplicial search's approach one adds its penalty.
  double energy = 0;
  /// No matching of as many pairs of the searched sample has a lower energy, even without a penalty.
  double lower_bound = 0;
  /// The regions bounded.
  std::size_t nodes = 0;
  /// One-to-one pairs from the searched sample. Of clouds of up to 300 points, that is all but those
  /// `ignored`.
  std::vector<Match> pairs;
  std::size_t source_sample_size = 0;
  std::size_t target_sample_size = 0;

  /// The share of the smaller cloud that has a partner.
  double overlap = 0;
  /// The RMS distance from overlapping source points to the target, in the target's units.
  double rmse = 0;
  /// Points closer than this count as overlapping, in the target's units.
  double inlier_distance = 0;
  int refinement_iterations = 0;

  /// The back end that ran: never Backend::Auto.
  Backend backend = Backend::Cpu;
  double seconds = 0;

  struct Ignored {
    IgnoredPoints source, target;
  } ignored;
};

/// The names used in the program's report, such as "node_limit" and "no_match".
PCL_CONCAVE_API const char* to_string(Stop stop);
PCL_CONCAVE_API const char* to_string(Verdict verdict);
PCL_CONCAVE_API const char* to_string(Backend backend);

}  // namespace pcl::concave
