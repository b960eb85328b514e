#pragma once

#include <pcl/console/print.h>
#include <pcl/registration/concave_registration.h>
#include <pcl/concave/impl/setting_names.hpp>

#include <stdexcept>
#include <string>
#include <typeinfo>

namespace pcl {

template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::setInputSource(
    const PointCloudSourceConstPtr& cloud) {
  source_faces_ = {};
  source_missing_ = !cloud || cloud->empty();
  if (!source_missing_) Icp::setInputSource(cloud);
}

template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::setInputTarget(
    const PointCloudTargetConstPtr& cloud) {
  target_faces_ = {};
  target_missing_ = !cloud || cloud->empty();
  if (!target_missing_) Icp::setInputTarget(cloud);
  target_was_set_ = true;
}

template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::setSourceMesh(const PolygonMesh& mesh) {
  setInputSource(concave::detail::verticesOf<PointSource>(mesh));
  source_faces_ = concave::detail::facesOf(mesh);
}

template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::setTargetMesh(const PolygonMesh& mesh) {
  setInputTarget(concave::detail::verticesOf<PointTarget>(mesh));
  target_faces_ = concave::detail::facesOf(mesh);
}

template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::setIndices(const IndicesConstPtr& indices) {
  selection_ = indices ? pcl::make_shared<Indices>(*indices) : nullptr;
}

template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::setIndices(const PointIndicesConstPtr& indices) {
  selection_ = indices ? pcl::make_shared<Indices>(indices->indices) : nullptr;
}

template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::setIndices(std::size_t row_start,
                                                                       std::size_t col_start,
                                                                       std::size_t rows, std::size_t cols) {
  selection_ = pcl::make_shared<Indices>();
  const auto fits = [](std::size_t start, std::size_t count, std::size_t size) {
    return count <= size && start <= size - count;
  };
  if (source_missing_ || !fits(row_start, rows, this->input_->height) ||
      !fits(col_start, cols, this->input_->width)) {
    PCL_ERROR("[pcl::ConcaveRegistration::setIndices] the window is not inside the source\n");
    return;
  }
  for (std::size_t row = row_start; row < row_start + rows; ++row) {
    for (std::size_t col = col_start; col < col_start + cols; ++col) {
      selection_->push_back(static_cast<index_t>(row * this->input_->width + col));
    }
  }
}

template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::align(PointCloudSource& output,
                                                                  const Matrix4& guess) {
  PointCloudSource moved;
  if (source_missing_ || target_missing_) {
    computeTransformation(moved, guess);  // The base class would return early and leave the last answer.
  } else {
    Icp::align(moved, guess);
  }
  if (!source_missing_) output = std::move(moved);
}

template <typename PointSource, typename PointTarget, typename Scalar>
double ConcaveRegistration<PointSource, PointTarget, Scalar>::getFitnessScore(double max_range) {
  constexpr double kNoScore = std::numeric_limits<double>::max();
  if (source_missing_ || target_missing_) return kNoScore;
  if (std::none_of(this->target_->begin(), this->target_->end(), concave::detail::hasPosition<PointTarget>)) {
    return kNoScore;
  }
  if (this->tree_->getInputCloud() != this->target_) this->tree_->setInputCloud(this->target_);
  PointCloudSource moved = *this->input_;
  if (result_.deformation) concave::detail::bendCloud(moved, *result_.deformation, options_.threads);
  concave::detail::moveCloud(moved, Eigen::Affine3d(this->final_transformation_.template cast<double>()));
  double sum = 0;
  std::size_t count = 0;
  for (const PointSource& point : moved) {
    const std::optional<float> squared = squaredDistanceToTarget(point);
    if (!squared || *squared > max_range) continue;
    sum += *squared;
    ++count;
  }
  return count > 0 ? sum / static_cast<double>(count) : kNoScore;
}

template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::computeTransformation(PointCloudSource& output,
                                                                                  const Matrix4& guess) {
  try {
    search(output, guess);
  } catch (const std::exception& error) {
    PCL_ERROR("[pcl::ConcaveRegistration::align] %s\n", error.what());
    // The target may be edited before the next call, and no fingerprint of it was kept.
    if (target_was_set_) this->target_cloud_updated_ = true;
    result_ = {};
    result_.reason = error.what();
    if (guess.allFinite()) result_.transform = toTransform(guess);
  }
  cancelled_ = false;
  publish(output);
}

template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::transformCloud(const PointCloudSource& input,
                                                                           PointCloudSource& output,
                                                                           const Matrix4& transform) {
  if (&output != &input) output = input;
  // A caller's estimator can return NaNs, and PCL's kd-tree aborts on the points that those would make.
  if (transform.allFinite())
    concave::detail::moveCloud(output, Eigen::Affine3d(transform.template cast<double>()));
}

template <typename PointSource, typename PointTarget, typename Scalar>
concave::Transform ConcaveRegistration<PointSource, PointTarget, Scalar>::toTransform(const Matrix4& matrix) {
  concave::Transform transform{};
  RowMajor4::Map(transform.data()) = matrix.template cast<double>();
  return transform;
}

template <typename PointSource, typename PointTarget, typename Scalar>
concave::Options ConcaveRegistration<PointSource, PointTarget, Scalar>::optionsFor(const Matrix4& guess,
                                                                                   bool planar) {
  concave::Options options = options_;
  options.cancel = &cancelled_;
  if (guess != Matrix4::Identity()) options.guess = toTransform(guess);
  if (planar) options.model = concave::Model::Yaw;
  const double rotation = this->transformation_rotation_epsilon_;
  options.refinement = {this->max_iterations_, this->corr_dist_threshold_, this->transformation_epsilon_,
                        rotation > 0 ? rotation : 1 - this->transformation_epsilon_,
                        this->euclidean_fitness_epsilon_};
  return options;
}

template <typename PointSource, typename PointTarget, typename Scalar>
std::vector<float> ConcaveRegistration<PointSource, PointTarget, Scalar>::computeSignedDistances() const {
  try {
    if (source_missing_ || target_missing_) throw std::invalid_argument("a cloud is missing or empty");
    PointCloudSource storage;
    return concave::signed_distances(concave::detail::viewOf(bent(*this->input_, storage)),
                                     concave::detail::viewOf(*this->target_, target_faces_),
                                     result_.transform, options_.threads);
  } catch (const std::invalid_argument& error) {
    PCL_ERROR("[pcl::ConcaveRegistration] %s\n", error.what());
    return {};
  }
}

template <typename PointSource, typename PointTarget, typename Scalar>
concave::DistanceStatistics ConcaveRegistration<PointSource, PointTarget, Scalar>::computeDistanceStatistics(
    std::optional<double> within) const {
  try {
    return concave::statistics_of(computeSignedDistances(), within);
  } catch (const std::exception& error) {
    PCL_ERROR("[pcl::ConcaveRegistration::computeDistanceStatistics] %s\n", error.what());
    return {};
  }
}

template <typename PointSource, typename PointTarget, typename Scalar>
Correspondences ConcaveRegistration<PointSource, PointTarget, Scalar>::computeAllMatches() const {
  Correspondences matches;
  try {
    if (source_missing_ || target_missing_) throw std::invalid_argument("a cloud is missing or empty");
    const PointCloudSource selected = selectedSource();
    PointCloudSource storage;
    for (const auto& [source, target, distance] :
         concave::match_points(concave::detail::viewOf(bent(selection_ ? selected : *this->input_, storage)),
                               concave::detail::viewOf(*this->target_), result_.transform,
                               concave::matching_options(options_, result_))) {
      matches.emplace_back(selection_ ? (*selection_)[source] : static_cast<index_t>(source),
                           static_cast<index_t>(target), static_cast<float>(distance * distance));
    }
  } catch (const std::invalid_argument& error) {
    PCL_ERROR("[pcl::ConcaveRegistration] %s\n", error.what());
  }
  return matches;
}

template <typename PointSource, typename PointTarget, typename Scalar>
auto ConcaveRegistration<PointSource, PointTarget, Scalar>::bent(const PointCloudSource& cloud,
                                                                 PointCloudSource& storage) const
    -> const PointCloudSource& {
  if (!result_.deformation) return cloud;
  concave::detail::bendCloud(storage = cloud, *result_.deformation, options_.threads);
  return storage;
}

/// Empty if no indices are set.
template <typename PointSource, typename PointTarget, typename Scalar>
auto ConcaveRegistration<PointSource, PointTarget, Scalar>::selectedSource() const -> PointCloudSource {
  PointCloudSource selected;
  selected.sensor_origin_ = this->input_->sensor_origin_;
  for (std::size_t at = 0; selection_ && at < selection_->size(); ++at) {
    const index_t index = (*selection_)[at];
    if (static_cast<std::size_t>(index) >= this->input_->size()) {
      throw std::invalid_argument("index " + std::to_string(index) + " is outside the source");
    }
    selected.push_back((*this->input_)[index]);
  }
  if (selection_ && selected.empty()) throw std::invalid_argument("the indices select no points");
  return selected;
}

template <typename PointSource, typename PointTarget, typename Scalar>
bool ConcaveRegistration<PointSource, PointTarget, Scalar>::prepareTarget() {
  try {
    if (source_missing_ || target_missing_ || !this->initCompute())
      throw std::invalid_argument("a cloud is missing or empty");
    keepTargetPrepared();
    prepared_target_->prepare_for(concave::detail::viewOf(*this->input_, source_faces_),
                                  optionsFor(Matrix4::Identity(), false));
    return true;
  } catch (const std::exception& error) {
    PCL_ERROR("[pcl::ConcaveRegistration::prepareTarget] %s\n", error.what());
    return false;
  }
}

/// The caller may have edited the target in place, so its contents decide whether it is still the same.
template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::keepTargetPrepared() {
  const std::size_t fingerprint = concave::detail::fingerprintOf(*this->target_, target_faces_);
  const bool tree_is_new = std::exchange(target_was_set_, false);
  if (prepared_target_ && fingerprint == target_fingerprint_) return;
  if (!tree_is_new && !this->force_no_recompute_) this->tree_->setInputCloud(this->target_);
  prepared_target_.reset();
  prepared_target_.emplace(concave::detail::viewOf(*this->target_, target_faces_));
  target_fingerprint_ = fingerprint;
}

template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::search(const PointCloudSource& output,
                                                                   const Matrix4& guess) {
  if (source_missing_) throw std::invalid_argument("the source is missing or empty");
  if (target_missing_) throw std::invalid_argument("the target is missing or empty");
  if (static_cast<const void*>(&output) == this->target_.get()) {
    throw std::invalid_argument("the output is the target, which the base class's align() has overwritten");
  }
  keepTargetPrepared();
  const PointCloudSource selected = selectedSource();

  const bool custom = hasCallersComponents();
  const bool planar = custom && concave::detail::isPlanar(*this->transformation_estimation_, *this->target_);
  const concave::Options options = optionsFor(guess, planar);
  result_ = concave::register_clouds(
      selection_ ? concave::detail::viewOf(selected) : concave::detail::viewOf(*this->input_, source_faces_),
      *prepared_target_, options);
  result_.reason = concave::detail::with_names(
      result_.reason, {"setAllowMirror()", "setModel(Model::Similarity) with setAnyScale()"});
  if (selection_) {
    for (concave::Match& pair : result_.pairs) pair.source = (*selection_)[pair.source];
  }
  if (planar) RowMajor4::Map(result_.transform.data())(2, 3) = RowMajor4::Map(options.guess.data())(2, 3);
  const bool interrupted =
      result_.stop == concave::Stop::Cancelled || result_.stop == concave::Stop::TimeLimit;
  // ICP's loop would pair points with a mesh's vertices, which may lie nowhere near them.
  const bool meshed = !source_faces_.sizes.empty() || !target_faces_.sizes.empty();
  // Nor would it keep to any limits, or know of a deformation.
  const bool limited = options.deform || options.max_rotation < 180 || std::isfinite(options.max_translation);
  if (custom && !interrupted && !meshed && !limited && this->max_iterations_ > 0)
    refineWithCallersComponents();
}

template <typename PointSource, typename PointTarget, typename Scalar>
bool ConcaveRegistration<PointSource, PointTarget, Scalar>::hasCallersComponents() const {
  if (!this->transformation_estimation_ || !this->correspondence_estimation_) return false;
  const auto& estimator = *this->transformation_estimation_;
  const auto& pairing = *this->correspondence_estimation_;
  return typeid(estimator) !=
             typeid(registration::TransformationEstimationSVD<PointSource, PointTarget, Scalar>) ||
         typeid(pairing) !=
             typeid(registration::CorrespondenceEstimation<PointSource, PointTarget, Scalar>) ||
         !this->correspondence_rejectors_.empty() || this->use_reciprocal_correspondence_;
}

/// Runs ICP's own loop from the pose found, on the overlapping points alone: the rest would drag it away.
template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::refineWithCallersComponents() {
  const Eigen::Affine3d found{Eigen::Matrix4d(RowMajor4::Map(result_.transform.data()))};
  PointCloudSource moved = selection_ ? PointCloudSource(*this->input_, *selection_) : *this->input_;
  concave::detail::moveCloud(moved, found);
  const auto overlapping = pcl::make_shared<PointCloudSource>();
  for (const PointSource& point : moved) {
    const std::optional<float> squared = squaredDistanceToTarget(point);
    if (squared && std::sqrt(*squared) <= result_.inlier_distance) overlapping->push_back(point);
  }
  if (overlapping->empty()) return;

  const PointCloudSourceConstPtr source = std::exchange(this->input_, overlapping);
  try {
    Icp::computeTransformation(moved, Matrix4::Identity());
  } catch (...) {
    this->input_ = source;
    throw;
  }
  this->input_ = source;
  if (!this->final_transformation_.allFinite()) return;
  RowMajor4::Map(result_.transform.data()) =
      this->final_transformation_.template cast<double>() * found.matrix();
  result_.refinement_iterations = this->nr_iterations_;
}

template <typename PointSource, typename PointTarget, typename Scalar>
std::optional<float> ConcaveRegistration<PointSource, PointTarget, Scalar>::squaredDistanceToTarget(
    const PointSource& point) const {
  PointTarget query{};
  copyPoint(point, query);
  const auto representation = this->tree_->getPointRepresentation();
  if (!concave::detail::hasPosition(point) || (representation && !representation->isValid(query)))
    return std::nullopt;
  Indices nearest(1);
  std::vector<float> squared(1);
  if (this->tree_->nearestKSearch(query, 1, nearest, squared) < 1) return std::nullopt;
  return squared.front();
}

/// Sets everything that ICP's callers read afterwards.
template <typename PointSource, typename PointTarget, typename Scalar>
void ConcaveRegistration<PointSource, PointTarget, Scalar>::publish(PointCloudSource& output) {
  using Criteria = registration::DefaultConvergenceCriteria<Scalar>;
  const Eigen::Affine3d pose{Eigen::Matrix4d(RowMajor4::Map(result_.transform.data()))};
  this->final_transformation_ = pose.matrix().template cast<Scalar>();
  this->transformation_ = this->previous_transformation_ = Matrix4::Identity();
  this->converged_ = result_.converged;
  this->nr_iterations_ = result_.refinement_iterations;
  const auto reached = this->nr_iterations_ < this->max_iterations_
                           ? Criteria::CONVERGENCE_CRITERIA_TRANSFORM
                           : Criteria::CONVERGENCE_CRITERIA_ITERATIONS;
  this->convergence_criteria_->setConvergenceState(
      result_.converged ? reached : Criteria::CONVERGENCE_CRITERIA_NOT_CONVERGED);
  this->correspondences_->clear();
  if (source_missing_) return;
  if (&output != this->input_.get()) output = *this->input_;
  if (result_.deformation) concave::detail::bendCloud(output, *result_.deformation, options_.threads);
  concave::detail::moveCloud(output, pose);

  Indices sources, targets;
  for (const concave::Match& pair : result_.pairs) {
    sources.push_back(static_cast<index_t>(pair.source));
    targets.push_back(static_cast<index_t>(pair.target));
    const auto gap =
        (output[pair.source].getVector3fMap() - (*this->target_)[pair.target].getVector3fMap()).eval();
    this->correspondences_->emplace_back(sources.back(), targets.back(), gap.squaredNorm());
  }
  if (this->update_visualizer_ && !sources.empty())
    this->update_visualizer_(output, sources, *this->target_, targets);
}

}  // namespace pcl
