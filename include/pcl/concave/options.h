#pragma once

#include <pcl/concave/calibration.h>

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

namespace pcl::concave {

/// A homogeneous 4x4 matrix, row by row, in the caller's coordinates.
using Transform = std::array<double, 16>;
inline constexpr Transform kIdentity = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

/// The family of motions searched. Each includes any translation.
enum class Model {
  Rigid,       ///< Any rotation.
  Similarity,  ///< Any rotation and one scale.
  Affine,      ///< Any linear map that neither mirrors nor flattens.
  AxisScale,   ///< One scale along each axis, and no rotation.
  Yaw,         ///< A rotation about the z axis.
};

enum class Search {
  Auto,        ///< Proposed poses, ranked by evidence, then a short branch and bound.
  Simplicial,  ///< Lian and Zhang's Algorithm 1.
  Certified,   ///< Branch and bound on the transform until the gap closes or a limit is met.
};

/// Where the batches of assignment problems run.
enum class Backend {
  Auto,  ///< A GPU if there is one and the work is long enough to repay starting it.
  Cpu,
  Cuda,
};

/// The lower bound of the simplicial search.
enum class Bound {
  Fast,           ///< One assignment problem for each simplex.
  LinearProgram,  ///< The paper's original bound. Needs COIN-OR Clp.
};

/// Settings that only Search::Simplicial reads.
struct SimplicialOptions {
  /// The search stops when the simplex that it would split lies this deep. At most 60.
  int max_depth = 15;
  Bound bound = Bound::Fast;
  /// Runs concave descent from the best matchings afterwards. Off gives the paper's method alone.
  bool descent = true;
  /// Uses the paper's approach one for 2D similarity. Affine and axis scaling always use it.
  bool regularised = false;
  /// Approach one's H: one number for a multiple of the identity, or the symmetric matrix row by row.
  /// Empty chooses the least multiple that keeps the energy concave.
  std::vector<double> prior_weight;
  /// Its linear part is approach one's theta_0. The default is the guess.
  std::optional<Transform> prior;
};

/// Limits on the last step, which refines the winning pose. They never affect the global search.
struct RefinementOptions {
  /// No more than 100 are ever taken.
  int max_iterations = 30;
  /// Pairs farther apart than this, in the target's units, are not used.
  double max_distance = std::numeric_limits<double>::infinity();
  /// Stops once a step's squared translation is at most this and its rotation passes the next test.
  double translation_epsilon = 0;
  /// The least cosine of such a step's rotation.
  double rotation_cosine = 1;
  /// Stops once the mean squared residual changes by less than this share of itself.
  double fitness_epsilon = 0;
};

/// A snapshot of a running registration.
struct Progress {
  /// "seeding", "searching" or "refining".
  const char* stage = "";
  double seconds = 0;
  std::size_t nodes = 0;
  /// The two ends of the gap, as in Result. Both are NaN until the branch and bound has them.
  /// In the simplicial search's approach one, both include its penalty.
  double energy = std::numeric_limits<double>::quiet_NaN();
  double lower_bound = std::numeric_limits<double>::quiet_NaN();
};

inline constexpr std::size_t kAllCopies = std::numeric_limits<std::size_t>::max();

struct TraceRecord;

/// No setting is needed: the defaults register two scans rigidly.
struct Options {
  Model model = Model::Rigid;
  Search search = Search::Auto;
  Backend backend = Backend::Auto;

  /// How many input points have a partner. Estimated unless this or `overlap` is set.
  /// Clouds that are searched whole get exactly this many pairs, or are refused.
  std::optional<std::size_t> matches;
  /// The same as a share of the smaller cloud, in (0, 1].
  std::optional<double> overlap;

  /// The range of the source-to-target scale, for the models that have one.
  double min_scale = 0.5;
  double max_scale = 1.5;

  /// Tried first, and kept if it fits and nothing contradicts it, even if another pose overlaps more. The
  /// identity counts as no guess, unless `identity_is_guess` is set.
  Transform guess = kIdentity;

  /// The gap counts as closed at `tolerance` times the energy, plus, for each match, the square of
  /// `tolerance_distance` times the target's RMS radius.
  double tolerance = 0.05;
  double tolerance_distance = 0.01;

  /// Zero leaves the choice to OpenMP, within a container's quota. The answer does not depend on it.
  int threads = 0;
  std::uint64_t seed = 0;

  /// After this many seconds, the best pose so far is returned.
  double time_limit = std::numeric_limits<double>::infinity();
  /// The most regions to bound, apart from the initial ones. The default depends on the search.
  std::optional<std::size_t> node_limit;

  /// Called often, and always on the thread that started the registration.
  std::function<void(const Progress&)> progress;
  /// Setting this flag, from any thread or a signal handler, returns the best pose so far.
  const std::atomic<bool>* cancel = nullptr;

  SimplicialOptions simplicial;
  RefinementOptions refinement;

  /// The transform may reflect, as between left- and right-handed axes. Not for Model::AxisScale.
  bool allow_mirror = false;
  /// The scale is unknown, and the range above is ignored. Only for the models that have a scale.
  bool any_scale = false;

  /// Told what each stage did, on the thread that started the registration. It changes no answer.
  std::function<void(const TraceRecord&)> trace;

  /// The identity is only a start that may break a tie, unless this says that it is a guess like any other.
  bool identity_is_guess = false;

  /// Matches by shape alone, even if both clouds have a colour or an intensity.
  bool ignore_colour = false;

  /// No pose is returned that turns by more than so many degrees from the guess, or that puts the source's
  /// centroid farther from where the guess does, in the target's units. A rotation of 0 leaves translation
  /// only. They need Search::Auto and no mirror image, and a rotation cannot be limited for Model::Affine.
  double max_rotation = std::numeric_limits<double>::infinity();
  double max_translation = std::numeric_limits<double>::infinity();

  /// If not zero, the source is a part and the target a scene, in which up to so many copies of it are found.
  /// It needs Search::Auto, a model without stretch, and no mirror image.
  std::size_t copies = 0;

  Calibration calibration;

  /// Either of these has the result measure how far each source point lies from the target, for which the
  /// source must not be a PreparedCloud. The second is a tolerance to both sides, in the target's units.
  bool distances = false;
  std::optional<double> within;

  /// The source may also bend smoothly. It needs Model::Rigid or Model::Similarity, Search::Auto, and no
  /// count of matches, mirror image, limits or copies.
  bool deform = false;
};

}  // namespace pcl::concave
