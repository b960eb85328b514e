#pragma once

#include <pcl/concave/join_result.h>
#include <pcl/concave/register_clouds.h>

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

namespace pcl::concave {

/// A snapshot of a running join.
struct JoinProgress {
  /// "reading", "linking" or "adjusting".
  const char* stage = "";
  double seconds = 0;
  /// The scans read, the pairs searched and the groups there are, so far.
  std::size_t scans = 0, pairs = 0, groups = 0;
};

/// Where a named point lies in a scan. Names are compared without their case, except those that one scan, or
/// the control, has in two spellings.
struct MarkedPoint {
  /// A position among the scans.
  std::size_t scan = 0;
  std::string name;
  /// In the scan's own coordinates.
  std::array<double, 3> position{};
  /// The standard deviation of each coordinate. Zero has it estimated.
  double deviation = 0;
};

/// Where a named point lies on the grid, which is any right-handed frame that the model should be in.
struct ControlPoint {
  std::string name;
  std::array<double, 3> position{};
  /// As for a mark.
  double deviation = 0;
  /// A check point is only reported.
  bool is_check = false;
};

/// No setting is needed.
struct JoinOptions {
  /// Model::Rigid, Model::Yaw, or Model::Similarity, under which each scan has a scale of its own. Scans
  /// whose points each share one z are joined in 2D.
  Model model = Model::Rigid;
  /// Each scan was taken right after the one before it, so the two probably overlap.
  bool ordered = false;
  /// Empty, or for each scan a rough transform into any one frame. Wrong ones only cost time.
  std::vector<Transform> poses;
  bool ignore_colour = false;

  /// Zero leaves the choice to OpenMP. The answer depends neither on this nor on the next.
  int threads = 0;
  /// So many scans are kept prepared. The others are read again when they are needed.
  std::size_t cache = 100;
  std::uint64_t seed = 0;

  /// After this many seconds, or once the flag is set, the groups so far are returned.
  double time_limit = std::numeric_limits<double>::infinity();
  const std::atomic<bool>* cancel = nullptr;
  /// Called often, and always on the thread that started the join.
  std::function<void(const JoinProgress&)> progress;

  /// If set, the scans are prepared and their pairs registered elsewhere, in jobs of under 10 MB. It is
  /// called on the thread that started the join, and returns what run_join_job() gives for each job. A job
  /// whose answer it leaves empty is run here.
  std::function<std::vector<std::string>(const std::vector<std::string>& jobs)> run_jobs;

  /// Empty, or a number for each of the `poses`. Only those with the same number share a frame, as in the
  /// groups of an earlier join.
  std::vector<std::size_t> pose_groups;
  /// If set, it says whether the scan at a position has one. It is asked only after the scan was read.
  std::function<bool(std::size_t)> has_coordinate_system;

  Calibration calibration;

  /// Positions of pairs of scans that are never linked directly. They may still be joined through others.
  std::vector<std::array<std::size_t, 2>> no_link;

  /// A name that two scans have ties them, and three such names link them.
  std::vector<MarkedPoint> marks;
  /// The groups that mark enough of these are put on the grid, as one. It is an error if none does.
  std::vector<ControlPoint> control;

  /// An earlier join. Its scans keep their transforms, and no pair within one of its groups is searched. A
  /// scan that no longer has its `centre` counts as new, unless that is NaN.
  std::optional<JoinResult> keep;
  /// For each scan of `keep`, its position now, if it has one. If this is empty, they come first.
  std::vector<std::optional<std::size_t>> keep_positions;
};

/// Puts scans of one scene into one frame. Those that cannot be placed with confidence form groups of their
/// own, and so does one that is of no use, whose `fault` says why. Throws std::invalid_argument for bad
/// options, if no scan is of use, and if the control cannot place the model.
PCL_CONCAVE_API JoinResult join_clouds(const std::vector<CloudView>& scans, const JoinOptions& options = {});

/// The same for more scans than fit in memory. `read` gives the scan at a position, the same each time, or
/// throws an exception that says why it cannot. Any thread may call it, but only one at a time.
PCL_CONCAVE_API JoinResult join_clouds(std::size_t count,
                                       const std::function<PreparedCloud(std::size_t)>& read,
                                       const JoinOptions& options = {});

/// Runs one of the jobs of JoinOptions::run_jobs, on one thread of any process that has this version.
PCL_CONCAVE_API std::string run_join_job(const std::string& job);

}  // namespace pcl::concave
