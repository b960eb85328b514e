#include "problem/validate.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>

#include "model/concave_part.h"

namespace pcl::concave {
namespace {

/// Beyond these, costs would lose all precision as floats.
constexpr double kWidestRatio = 1e6;
constexpr double kLargestEntry = 1e100;
/// A simplex's path is kept in 64 bits.
constexpr int kDeepestSimplex = 60;

template <class... Parts>
void require(bool condition, const Parts&... message) {
  if (condition) return;
  std::ostringstream text;
  (text << ... << message);
  throw std::invalid_argument(text.str());
}

bool is_usable(double value) {
  return std::abs(value) < kLargestEntry;
}

void validate_transform(const Transform& matrix, const char* name) {
  require(std::all_of(matrix.begin(), matrix.end(), is_usable), name, " holds a value that is not finite");
  require(
      std::abs(matrix[12]) + std::abs(matrix[13]) + std::abs(matrix[14]) + std::abs(matrix[15] - 1) < 1e-4,
      name, "'s last row must be 0 0 0 1");
}

void validate_prior_weight(const std::vector<double>& weight, std::size_t parameters) {
  require(weight.size() <= 1 || weight.size() == parameters * parameters, "the prior weight needs 1 or ",
          parameters * parameters, " numbers for this model, not ", weight.size());
  require(std::all_of(weight.begin(), weight.end(), is_usable), "the prior weight must be finite");
  for (std::size_t at = 1; at < weight.size(); ++at) {
    require(weight[at] == weight[at % parameters * parameters + at / parameters],
            "the prior weight must be a symmetric matrix");
  }
}

void validate_copies(const Options& options) {
  require(options.search == Search::Auto, "copies are found by the default search only");
  require(options.model != Model::Affine && options.model != Model::AxisScale && !options.allow_mirror,
          "copies of a part cannot be stretched or mirrored: use the rigid, yaw or similarity model");
}

bool allows_any_motion(const Options& options) {
  return options.max_rotation >= 180 && std::isinf(options.max_translation);
}

void validate_limits(const Options& options) {
  require(options.max_rotation >= 0, "the limit on the rotation must be 0 degrees or more");
  require(options.max_translation >= 0, "the limit on the translation must be 0 or more");
  if (allows_any_motion(options)) return;
  require(options.search == Search::Auto, "the ",
          options.search == Search::Certified ? "certified" : "simplicial",
          " search bounds the energy over all poses, and so cannot take limits on the motion");
  require(!options.allow_mirror,
          "a mirror image is near no guess, and so cannot go with limits on the motion");
  require(options.max_rotation >= 180 || options.model != Model::Affine,
          "the affine model has no rotation of its own to limit");
}

void validate_deformation(const Options& options) {
  require(options.model == Model::Rigid || options.model == Model::Similarity,
          "a deformation goes with the rigid or the similarity model only");
  require(options.search == Search::Auto, "a deformation has a search of its own, and goes with no other");
  require(!options.matches && !options.overlap, "a deformation chooses the number of matches itself");
  require(!options.allow_mirror && options.copies == 0 && allows_any_motion(options),
          "a deformation cannot go with a mirror image, copies, or limits on the motion");
}

void validate_pose_of_scan(const Transform& pose, Model model, const char* name) {
  validate_transform(pose, name);
  const double volume = as_pose(pose).linear().determinant();
  require(model == Model::Similarity ? volume > 0 : std::abs(volume - 1) < 0.1, name,
          " scales or mirrors its scan");
}

void validate_named_points(const JoinOptions& options, std::size_t scans) {
  const auto validate = [](const auto& point, const char* kind) {
    require(!point.name.empty(), "a ", kind, " has no name");
    require(std::all_of(point.position.begin(), point.position.end(), is_usable), "the ", kind, " '",
            point.name, "' has a coordinate that is not finite");
    require(point.deviation >= 0 && is_usable(point.deviation), "the deviation of the ", kind, " '",
            point.name, "' must be a number, 0 or more");
  };
  for (const ControlPoint& point : options.control) validate(point, "control point");
  for (const MarkedPoint& mark : options.marks) {
    validate(mark, "mark");
    require(mark.scan < scans, "the mark '", mark.name, "' is in scan ", mark.scan, ", but there are only ",
            scans);
  }
  require(options.control.empty() || !options.marks.empty(),
          "control points need marks, which say where they lie in the scans");
}

void validate_kept(const JoinResult& kept, const JoinOptions& options, std::size_t scans) {
  const std::size_t count = kept.scans.size();
  require(options.keep_positions.empty() ? count <= scans : options.keep_positions.size() == count,
          "each of the ", count, " kept scans needs a position among the ", scans, " scans, or none");
  for (const auto& position : options.keep_positions)
    require(position.value_or(0) < scans, "a kept scan has a position beyond the ", scans, " scans");
  const auto require_among = [&](std::size_t scan) {
    require(scan < count, "the kept join refers to scan ", scan, ", but has only ", count);
  };
  for (const JoinedScan& scan : kept.scans) {
    validate_pose_of_scan(scan.transform, options.model, "a kept transform");
    require_among(scan.frame);
  }
  for (const JoinLink& link : kept.links) require_among(std::max(link.source, link.target));
  for (const MarkResidual& mark : kept.marks) require_among(mark.scan);
}

}  // namespace

void validate_options(const Options& options) {
  validate_within(options.within);
  if (options.deform) validate_deformation(options);
  if (options.copies > 0) validate_copies(options);
  validate_limits(options);
  require(options.min_scale > 1 / kLargestEntry && is_usable(options.max_scale),
          "the scale range must be positive and finite, not ", options.min_scale, " to ", options.max_scale);
  require(options.min_scale <= options.max_scale, "the scale range is inverted: ", options.min_scale,
          " is above ", options.max_scale);
  require(options.max_scale <= kWidestRatio * options.min_scale,
          "the scale range may span a factor of a million at most");
  require(!options.any_scale || (options.model != Model::Rigid && options.model != Model::Yaw),
          "an unknown scale needs a model that has one, such as similarity");
  require(!options.allow_mirror || options.model != Model::AxisScale,
          "axis-scale has no rotation, and so cannot allow a mirror image");
  require(!options.matches || !options.overlap, "give the number of matches or the overlap, not both");
  const double overlap = options.overlap.value_or(1);
  require(overlap > 0 && overlap <= 1, "the overlap must be above 0 and at most 1, not ", overlap);
  require(options.tolerance >= 0 && options.tolerance < 1, "the tolerance must be at least 0 and below 1");
  require(options.tolerance_distance >= 0 && is_usable(options.tolerance_distance),
          "the tolerance distance must be finite and not negative");
  require(options.threads >= 0, "the number of threads cannot be negative");
  require(options.time_limit >= 0, "the time limit must be a number of seconds, 0 or more");
  require(options.simplicial.max_depth >= 0 && options.simplicial.max_depth <= kDeepestSimplex,
          "the depth limit must be from 0 to ", kDeepestSimplex);
  require(options.refinement.max_distance >= 0, "the correspondence distance must be 0 or more");
  validate_transform(options.guess, "the guess");
  if (options.simplicial.prior) validate_transform(*options.simplicial.prior, "the prior");
}

void validate_within(const std::optional<double>& within) {
  require(!within || (*within > 0 && is_usable(*within)),
          "the tolerance of the distances must be a positive number");
}

void validate_join(const JoinOptions& options, std::size_t scans) {
  require(scans > 0, "there are no scans to join");
  require(!Motion{options.model}.is_linear(),
          "scans are joined by the rigid, the yaw or the similarity model only");
  require(options.poses.empty() || options.poses.size() == scans, "there are ", options.poses.size(),
          " rough poses for ", scans, " scans");
  require(options.pose_groups.empty() || options.pose_groups.size() == options.poses.size(), "there are ",
          options.pose_groups.size(), " groups for ", options.poses.size(), " rough poses");
  for (const Transform& pose : options.poses) validate_pose_of_scan(pose, options.model, "a rough pose");
  for (const auto& [first, second] : options.no_link) {
    require(first != second && std::max(first, second) < scans,
            "a forbidden link needs two different ones of the ", scans, " scans, not ", first, " and ",
            second);
  }
  validate_named_points(options, scans);
  if (options.keep) validate_kept(*options.keep, options, scans);
  require(options.cache >= 2, "the cache must hold at least two scans");
  require(options.threads >= 0, "the number of threads cannot be negative");
  require(options.time_limit >= 0, "the time limit must be a number of seconds, 0 or more");
}

void validate_view(const CloudView& view, const std::string& role) {
  if (view.prepared != nullptr) return;
  require(view.size > 0 && view.data != nullptr, "the ", role, " has no points");
  require(view.size <= kMaxPoints, "the ", role, " has ", view.size, " points; the limit is ", kMaxPoints);
  require(view.stride >= 3 * (view.holds_doubles ? sizeof(double) : sizeof(float)), "the ", role,
          "'s stride is too short for x, y and z");
  const AppearanceView& appearance = view.appearance;
  require(appearance.data == nullptr || appearance.channels == 1 || appearance.channels == 3, "the ", role,
          "'s appearance has ", appearance.channels, " channels; an intensity has 1, and a colour 3");
  require(appearance.data == nullptr ||
              appearance.stride >= appearance.channels * (appearance.holds_bytes ? 1 : sizeof(float)),
          "the stride of the ", role, "'s appearance is too short for its channels");
  const FaceView& faces = view.faces;
  require(faces.count == 0 || faces.corners != nullptr, "the ", role, "'s faces have no corners");
  const std::uint32_t* corner = faces.corners;
  for (std::size_t face = 0; face < faces.count; ++face) {
    for (std::uint32_t left = faces.sizes != nullptr ? faces.sizes[face] : 3; left > 0; --left, ++corner) {
      require(*corner < view.size, "face ", face, " of the ", role, " names vertex ", *corner,
              ", but there are only ", view.size);
    }
  }
}

void validate_size(double radius, const char* role) {
  require(radius < kLargestEntry && radius > 1 / kLargestEntry, "the ", role,
          "'s size is outside the range from 1e-100 to 1e100");
}

void validate_for_motion(const Options& options, const Motion& motion, std::size_t source_count,
                         std::size_t target_count) {
  const auto needed = static_cast<std::size_t>(motion.min_pairs());
  const std::size_t available = std::min(source_count, target_count);
  const char* role = source_count <= target_count ? "source" : "target";
  require(available >= needed, "too few points: the ", role, " has ", available,
          " with finite coordinates, and the model needs at least ", needed);
  const std::size_t matches = options.matches.value_or(needed);
  require(matches <= available, "more matches (", matches, ") than the ", role, " has finite points (",
          available, ")");
  require(matches >= needed, "too few matches: the model needs at least ", needed, ", not ", matches);

  require(options.search != Search::Certified || !motion.is_linear(),
          "the certified search covers the rigid, similarity and yaw models, not affine or axis-scale");
  if (options.search != Search::Simplicial) return;
  const bool planar_similarity = motion.model == Model::Similarity && motion.dimension == 2;
  require(!options.simplicial.regularised || motion.is_linear() || planar_similarity,
          "the regularised energy covers 2D similarity, 2D affine and axis-scale only");
  const bool regularised = is_regularised(options, motion);
  require(regularised || (!options.simplicial.prior && options.simplicial.prior_weight.empty()),
          "a prior and its weight apply only to the regularised energy");
  if (!regularised) return;
  require(
      motion.generators().size() <= kMaxParameters,
      "the simplicial search cannot do 3D affine, which has two million orthants: use the default search");
  validate_prior_weight(options.simplicial.prior_weight, motion.generators().size());
}

void validate_whole_cloud(const Options& options, std::size_t count, const char* role) {
  const std::size_t matches = options.matches.value_or(0);
  require(matches <= count, "more matches (", matches, ") than the ", role, " has points (", count,
          ") once repeats and no-return points are left out");
}

void validate_relative_size(double ratio) {
  require(ratio < kWidestRatio, "the source is ", ratio,
          " times the size of the target: check their units, or set the scale range");
}

}  // namespace pcl::concave
