#pragma once

#include <pcl/concave/export.h>
#include <pcl/concave/options.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <optional>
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

/// Why the verdict is not Verdict::Aligned.
enum class Cause {
  None,
  Symmetry,      ///< The pose and its `rivals` are twins of a symmetric shape, so any of them is right.
  Rivals,        ///< Other poses fit about as well, and at most one is right.
  Sliding,       ///< The clouds can slide or turn along each other.
  Mirrored,      ///< A mirror image of the source fits clearly better.
  Scale,         ///< The source fits clearly better at a scale that was not allowed.
  TooFewPoints,  ///< So few points could fit as well by chance.
  WeakFit,       ///< The clouds share too little, or nothing.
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
  /// Marked as deleted or as noise in a LAS file. Only the program and Python read files, and so count these.
  std::size_t withheld = 0;
};

/// One copy of the source in the target.
struct Instance {
  Transform transform = kIdentity;
  /// That `transform`, or a twin of it, is right.
  double probability = 0;
  /// The share of the source that lies on the target.
  double overlap = 0;
};

/// Of the signed distances of a source's points from a target. Those that need a distance are NaN without
/// one.
struct DistanceStatistics {
  /// The points that have a distance, and those that are not finite or lie beyond the target's edge.
  std::size_t count = 0, unmeasured = 0;
  double mean = NAN, rms = NAN, min = NAN, max = NAN;
  /// For 1, 5, 25, 50, 75, 95 and 99 percent, interpolated between the two nearest distances.
  std::map<int, double> percentiles;
  /// If there is a tolerance, that, and the share of `count` that lies no farther from the surface.
  std::optional<double> within, share_within;
};

/// A smooth displacement of the source's frame, which comes before a result's `transform`. deformation.h
/// applies it.
struct Deformation {
  /// It moves a point x by the sum, over each centre c with its weight w and each gain g, of
  /// w g exp(-|x - c|^2 / (2 s^2)). The first gain has the `width` for s, and each further one half of the
  /// last one's.
  struct Step {
    std::vector<std::array<double, 3>> centres, weights;
  };

  int version = 1;
  double width = 1;
  std::vector<double> gains;
  /// They are taken one after another. There are several only where a single one would fold.
  std::vector<Step> steps;
  /// How far it moves the source's points, in the target's units.
  double rms = 0, max = 0;
};

struct Result {
  /// Source to target.
  Transform transform = kIdentity;
  /// Aligned, or ambiguous with `transform` next to the guess, or next to the identity where the clouds
  /// surely match.
  bool converged = false;
  Verdict verdict = Verdict::NoMatch;
  /// The ground for the verdict and what to do about it, as a sentence for people.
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

  Cause cause = Cause::None;
  /// Of the small motion that would take `transform` to the truth, row by row: a rotation vector about
  /// `centre`, in radians, and then a translation, both in the target's frame. It is positive definite, and
  /// large along the motions that the clouds leave free. It says nothing about `rivals`.
  std::array<double, 36> covariance{};
  /// The centroid of the overlap, in the target's frame.
  std::array<double, 3> centre{};

  /// The branch and bound has ruled out every pose but `transform`, its `rivals`, and those within 0.2 radii
  /// of one of them. For Verdict::NoMatch it has ruled out every pose. False if it was not tried, or was cut
  /// short.
  bool exhaustive = false;
  /// A pose that was ruled out leaves more than the share `exhaustive_strays` of the smaller cloud's points,
  /// or of a sample of 300, farther than `exhaustive_distance` from every point of the larger, in that
  /// cloud's units. Both are zero unless `exhaustive`.
  double exhaustive_distance = 0;
  double exhaustive_strays = 0;

  /// The search for poses ran out of its own budget of work before one stood out, so it may have missed some.
  /// `stop` tells of the caller's limits.
  bool cut_short = false;

  /// For Cause::Scale, the source-to-target scale at which the clouds fit. Zero otherwise, and if they differ
  /// by a stretch along one axis, which `reason` gives.
  double suggested_scale = 0;
  /// That `transform`, or a twin of it, is right. It allows for the other poses found, and for a guess.
  double probability = 0;
  /// `transform` lies on a limit of the motion that is not zero, so a better fit may lie beyond it.
  bool on_limit = false;
  /// If Options::copies asks for them, best first. `transform` is that of the first. Twins are one copy.
  std::vector<Instance> copies;
  /// If the options ask for them, those of signed_distances() for the moved source.
  std::optional<DistanceStatistics> distances;
  /// If Options::deform asks for one.
  std::optional<Deformation> deformation;
};

/// The names used in the program's report, such as "node_limit" and "no_match".
PCL_CONCAVE_API const char* to_string(Stop stop);
PCL_CONCAVE_API const char* to_string(Verdict verdict);
PCL_CONCAVE_API const char* to_string(Cause cause);
PCL_CONCAVE_API const char* to_string(Backend backend);

}  // namespace pcl::concave
