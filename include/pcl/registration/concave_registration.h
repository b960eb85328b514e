#pragma once

#include <pcl/concave/distances.h>
#include <pcl/concave/matching.h>
#include <pcl/concave/register_clouds.h>
#include <pcl/correspondence.h>
#include <pcl/memory.h>
#include <pcl/registration/icp.h>
#include <pcl/registration/impl/concave_clouds.hpp>

#include <atomic>
#include <functional>
#include <limits>
#include <optional>
#include <utility>

namespace pcl {

/// Registers two partially overlapping clouds with no initial guess. It takes the place of
/// IterativeClosestPoint, whose settings here govern only the final refinement.
///
/// Bad input is logged with PCL_ERROR and leaves hasConverged() false and a finite matrix.
template <typename PointSource, typename PointTarget, typename Scalar = float>
class ConcaveRegistration : public IterativeClosestPoint<PointSource, PointTarget, Scalar> {
  using Icp = IterativeClosestPoint<PointSource, PointTarget, Scalar>;

 public:
  using Ptr = shared_ptr<ConcaveRegistration>;
  using ConstPtr = shared_ptr<const ConcaveRegistration>;
  using typename Icp::Matrix4;
  using typename Icp::PointCloudSource;
  using typename Icp::PointCloudSourceConstPtr;
  using typename Icp::PointCloudTarget;
  using typename Icp::PointCloudTargetConstPtr;

  ConcaveRegistration() { this->reg_name_ = "ConcaveRegistration"; }

  /// Each setting is described with the member of concave::Options that it sets.
  void setModel(concave::Model model) { options_.model = model; }
  /// The output cloud is then bent too. getFinalTransformation() is only the model's part, and getResult()
  /// has the rest.
  void setDeform(bool deform = true) { options_.deform = deform; }
  void setSearch(concave::Search search) { options_.search = search; }
  void setBackend(concave::Backend backend) { options_.backend = backend; }
  /// This and setOverlap() replace each other. std::nullopt goes back to estimating.
  void setNumberOfMatches(std::optional<std::size_t> matches) {
    options_.matches = matches;
    options_.overlap.reset();
  }
  void setOverlap(std::optional<double> share) {
    options_.overlap = share;
    options_.matches.reset();
  }
  void setScaleRange(double low, double high) {
    options_.min_scale = low;
    options_.max_scale = high;
    options_.any_scale = false;
  }
  /// Until the next setScaleRange().
  void setAnyScale(bool any = true) { options_.any_scale = any; }
  void setAllowMirror(bool allow = true) { options_.allow_mirror = allow; }
  /// Matches by shape alone. By default, `rgb` or `intensity` is used if both point types have one.
  void setIgnoreColour(bool ignore = true) { options_.ignore_colour = ignore; }
  void setCalibration(const concave::Calibration& calibration) { options_.calibration = calibration; }
  /// From the guess. Infinity lifts a limit.
  void setMaxRotation(double degrees) { options_.max_rotation = degrees; }
  void setMaxTranslation(double distance) { options_.max_translation = distance; }
  /// getResult() lists them. concave::kAllCopies finds every one, and zero goes back to a single pose.
  void setNumberOfCopies(std::size_t most) { options_.copies = most; }
  void setTolerance(double share_of_energy, double distance_in_radii) {
    options_.tolerance = share_of_energy;
    options_.tolerance_distance = distance_in_radii;
  }
  void setNumberOfThreads(int threads) { options_.threads = threads; }
  void setSeed(std::uint64_t seed) { options_.seed = seed; }
  void setTimeLimit(double seconds) { options_.time_limit = seconds; }
  void setNodeLimit(std::optional<std::size_t> nodes) { options_.node_limit = nodes; }
  void setSimplicialOptions(const concave::SimplicialOptions& options) { options_.simplicial = options; }
  void setProgressCallback(std::function<void(const concave::Progress&)> callback) {
    options_.progress = std::move(callback);
  }
  void setTraceCallback(std::function<void(const concave::TraceRecord&)> callback) {
    options_.trace = std::move(callback);
  }
  /// The guess for each align() that is given none. Even the identity is then trusted as a guess.
  void setGuess(const Matrix4& guess) {
    options_.guess = toTransform(guess);
    options_.identity_is_guess = true;
  }
  const concave::Options& getOptions() const { return options_; }

  /// Makes the running align(), or else the next, return its best pose so far. Safe on any thread.
  void cancel() { cancelled_ = true; }

  /// The last align()'s verdict, bounds and pose in double precision. After bad input, `reason` names the
  /// cause.
  const concave::Result& getResult() const { return result_; }
  /// The matched pairs, as indices into the input clouds, with their squared distances.
  const Correspondences& getMatches() const { return *this->correspondences_; }
  /// How far the last pose puts each source point in front of the target, as concave::signed_distances() has
  /// it. Empty, with the cause logged, after bad input.
  std::vector<float> computeSignedDistances() const;
  /// Their statistics, with the share that lies `within` a tolerance to both sides. Empty after bad input.
  concave::DistanceStatistics computeDistanceStatistics(std::optional<double> within = std::nullopt) const;
  /// The same as getMatches(), but for all points rather than a sample, as concave::match_points() has it.
  Correspondences computeAllMatches() const;

  /// Unlike ICP's, these forget the previous cloud when given a null or empty one.
  void setInputSource(const PointCloudSourceConstPtr& cloud) override;
  void setInputTarget(const PointCloudTargetConstPtr& cloud) override;

  /// The mesh's vertices become the input cloud, but it is matched by its faces. Setting a cloud forgets
  /// them.
  void setSourceMesh(const PolygonMesh& mesh);
  void setTargetMesh(const PolygonMesh& mesh);

  /// Only these source points are matched, and the whole source is moved. Null selects every point.
  /// They are kept from the base class, which would read them unchecked and shrink a source aligned in place.
  void setIndices(const IndicesPtr& indices) override { selection_ = indices; }
  void setIndices(const IndicesConstPtr& indices) override;
  void setIndices(const PointIndicesConstPtr& indices) override;
  void setIndices(std::size_t row_start, std::size_t col_start, std::size_t rows, std::size_t cols) override;
  IndicesPtr getIndices() { return selection_ ? selection_ : this->indices_; }
  IndicesConstPtr getIndices() const { return selection_ ? selection_ : this->indices_; }

  /// Makes now what the first align() of a source like the present one would, such as the index of a large
  /// map's places. False, with the cause logged, after bad input.
  bool prepareTarget();

  /// As in the base class, but `output` may also be the target.
  void align(PointCloudSource& output, const Matrix4& guess = Matrix4::Identity());

  /// The mean squared distance from the moved source to the target, over the squared distances of at most
  /// `max_range`. Non-finite points are skipped.
  double getFitnessScore(double max_range = std::numeric_limits<double>::max());
  double getFitnessScore(const std::vector<float>& first, const std::vector<float>& second) {
    return Icp::getFitnessScore(first, second);
  }

  PCL_MAKE_ALIGNED_OPERATOR_NEW

 protected:
  void computeTransformation(PointCloudSource& output, const Matrix4& guess) override;
  void transformCloud(const PointCloudSource& input, PointCloudSource& output,
                      const Matrix4& transform) override;

 private:
  using RowMajor4 = Eigen::Matrix<double, 4, 4, Eigen::RowMajor | Eigen::DontAlign>;
  static concave::Transform toTransform(const Matrix4& matrix);

  concave::Options optionsFor(const Matrix4& guess, bool planar);
  PointCloudSource selectedSource() const;
  /// The cloud itself, or else `storage` with the cloud as the last deformation bends it.
  const PointCloudSource& bent(const PointCloudSource& cloud, PointCloudSource& storage) const;
  void keepTargetPrepared();
  void search(const PointCloudSource& output, const Matrix4& guess);
  bool hasCallersComponents() const;
  void refineWithCallersComponents();
  std::optional<float> squaredDistanceToTarget(const PointSource& point) const;
  void publish(PointCloudSource& output);

  concave::Options options_;
  concave::Result result_;
  std::atomic<bool> cancelled_{false};
  IndicesPtr selection_;
  concave::detail::Polygons source_faces_, target_faces_;
  bool source_missing_ = true;
  bool target_missing_ = true;
  /// The target as it was when its fingerprint was taken.
  std::optional<concave::PreparedCloud> prepared_target_;
  std::size_t target_fingerprint_ = 0;
  /// Whether the base class has been told of the present target, and so builds its tree anew.
  bool target_was_set_ = false;
};

}  // namespace pcl

#include <pcl/registration/impl/concave_registration.hpp>
