#pragma once

// Operations on PCL clouds for ConcaveRegistration. Not part of the public interface.

#include <pcl/PolygonMesh.h>
#include <pcl/common/copy_point.h>
#include <pcl/concave/deformation.h>
#include <pcl/concave/register_clouds.h>
#include <pcl/conversions.h>
#include <pcl/point_cloud.h>
#include <pcl/registration/transformation_estimation.h>

#include <Eigen/Geometry>

#include <algorithm>
#include <string_view>
#include <type_traits>
#include <vector>

namespace pcl::concave::detail {

/// The arrays of a FaceView.
struct Polygons {
  std::vector<std::uint32_t> corners, sizes;
};

inline Polygons facesOf(const PolygonMesh& mesh) {
  Polygons faces;
  for (const Vertices& polygon : mesh.polygons) {
    faces.corners.insert(faces.corners.end(), polygon.vertices.begin(), polygon.vertices.end());
    faces.sizes.push_back(static_cast<std::uint32_t>(polygon.vertices.size()));
  }
  return faces;
}

/// Null, with the cause logged, if PCL's conversion would leave the points at zero or read past the data.
template <typename PointT>
typename PointCloud<PointT>::Ptr verticesOf(const PolygonMesh& mesh) {
  const PCLPointCloud2& blob = mesh.cloud;
  const auto is_axis = [&](const PCLPointField& field) {
    return (field.name == "x" || field.name == "y" || field.name == "z") &&
           field.datatype == PCLPointField::FLOAT32 && field.offset + sizeof(float) <= blob.point_step;
  };
  if (std::count_if(blob.fields.begin(), blob.fields.end(), is_axis) != 3 ||
      blob.row_step < std::size_t{blob.width} * blob.point_step ||
      blob.data.size() < std::size_t{blob.height} * blob.row_step) {
    PCL_ERROR("[pcl::ConcaveRegistration] the mesh lacks x, y and z as floats for each of its vertices\n");
    return nullptr;
  }
  auto cloud = pcl::make_shared<PointCloud<PointT>>();
  if (!blob.data.empty()) fromPCLPointCloud2(blob, *cloud);
  return cloud;
}

/// Blue, green and red. Users' own point types may have only a plain `float rgb`.
template <typename PointT>
const std::uint8_t* colourOf(const PointT& point) {
  using Field = std::conditional_t<traits::has_field<PointT, fields::rgba>::value, fields::rgba, fields::rgb>;
  return reinterpret_cast<const std::uint8_t*>(&point) + traits::offset<PointT, Field>::value;
}

/// The colour, unless it is the same everywhere. Then the intensity, if the type has one.
template <typename PointT>
AppearanceView appearanceOf(const PointCloud<PointT>& cloud) {
  if (cloud.empty()) return {};
  if constexpr (traits::has_color_v<PointT>) {
    const std::uint8_t* first = colourOf(cloud.front());
    const auto differs = [&](const PointT& point) { return !std::equal(first, first + 3, colourOf(point)); };
    if (std::any_of(cloud.begin(), cloud.end(), differs)) return {first, 3, sizeof(PointT)};
  }
  if constexpr (traits::has_intensity_v<PointT>) {
    // Users' own point types may hold it as anything.
    using Intensity = decltype(PointT::intensity);
    if constexpr (std::is_same_v<Intensity, float> || std::is_same_v<Intensity, std::uint8_t>)
      return {&cloud.front().intensity, 1, sizeof(PointT)};
  }
  return {};
}

template <typename PointT>
CloudView viewOf(const PointCloud<PointT>& cloud, const Polygons& faces = {}) {
  CloudView view(cloud.empty() ? nullptr : &cloud.front().x, cloud.size(), sizeof(PointT));
  view.faces = {faces.corners.data(), faces.sizes.size(), faces.sizes.data()};
  view.viewpoint = {cloud.sensor_origin_.x(), cloud.sensor_origin_.y(), cloud.sensor_origin_.z()};
  if constexpr (traits::has_normal_v<PointT>)
    view.normals = cloud.empty() ? nullptr : &cloud.front().normal_x;
  view.appearance = appearanceOf(cloud);
  return view;
}

/// A hash of all that viewOf() shows.
template <typename PointT>
std::size_t fingerprintOf(const PointCloud<PointT>& cloud, const Polygons& faces) {
  const auto hash_of = [](const auto* values, std::size_t count) {
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(values), count * sizeof *values});
  };
  std::size_t hash = hash_of(cloud.sensor_origin_.data(), 3);
  const auto add = [&](const auto& values) { hash = 31 * hash + hash_of(values.data(), values.size()); };
  add(faces.corners);
  add(faces.sizes);
  // A point's padding may hold anything, so its numbers are copied out.
  constexpr std::size_t kBatch = 4096;
  std::vector<float> numbers;
  for (std::size_t first = 0; first < cloud.size(); first += kBatch) {
    numbers.clear();
    for (std::size_t at = first; at < std::min(cloud.size(), first + kBatch); ++at) {
      const PointT& point = cloud[at];
      numbers.insert(numbers.end(), {point.x, point.y, point.z});
      if constexpr (traits::has_normal_v<PointT>)
        numbers.insert(numbers.end(), {point.normal_x, point.normal_y, point.normal_z});
      if constexpr (traits::has_color_v<PointT>)
        numbers.insert(numbers.end(), colourOf(point), colourOf(point) + 3);
      if constexpr (traits::has_intensity_v<PointT>) numbers.push_back(static_cast<float>(point.intensity));
    }
    add(numbers);
  }
  return hash;
}

template <typename PointT>
bool hasPosition(const PointT& point) {
  return point.getVector3fMap().allFinite();
}

/// Moves points in double precision, and keeps normals at right angles to the surface under any model.
template <typename PointT>
void moveCloud(PointCloud<PointT>& cloud, const Eigen::Affine3d& pose) {
  [[maybe_unused]] const Eigen::Matrix3d turn = pose.linear().inverse().transpose();
  for (PointT& point : cloud) {
    if (!hasPosition(point)) continue;
    point.getVector3fMap() = (pose * point.getVector3fMap().template cast<double>()).template cast<float>();
    point.data[3] = 1;
    if constexpr (traits::has_normal_v<PointT>) {
      const Eigen::Vector3d normal(point.normal_x, point.normal_y, point.normal_z);
      const Eigen::Vector3f turned = ((turn * normal).normalized() * normal.norm()).cast<float>();
      if (!turned.allFinite()) continue;
      point.normal_x = turned.x();
      point.normal_y = turned.y();
      point.normal_z = turned.z();
    }
  }
}

template <typename PointT>
void bendCloud(PointCloud<PointT>& cloud, const Deformation& deformation, int threads) {
  constexpr bool kHasNormals = traits::has_normal_v<PointT>;
  std::vector<double> xyz, normals;
  for (const PointT& point : cloud) {
    xyz.insert(xyz.end(), {point.x, point.y, point.z});
    if constexpr (kHasNormals)
      normals.insert(normals.end(), {point.normal_x, point.normal_y, point.normal_z});
  }
  deform(deformation, xyz.data(), cloud.size(), kHasNormals ? normals.data() : nullptr, threads);
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    cloud[i].getVector3fMap() = Eigen::Vector3d(&xyz[3 * i]).cast<float>();
    if constexpr (kHasNormals)
      cloud[i].getNormalVector3fMap() = Eigen::Vector3d(&normals[3 * i]).cast<float>();
  }
}

/// Whether an estimator moves points only within the xy plane. Some hide this in a warp function, so the
/// way to know is to show it a tilted, raised and shifted copy of some points.
template <typename PointSource, typename PointTarget, typename Scalar>
bool isPlanar(const registration::TransformationEstimation<PointSource, PointTarget, Scalar>& estimator,
              const PointCloud<PointTarget>& target) {
  constexpr std::size_t kProbeSize = 64;
  constexpr std::size_t kFewestProbes = 4;
  PointCloud<PointTarget> fixed;
  for (std::size_t i = 0; i < target.size(); i += 1 + target.size() / kProbeSize) {
    if (hasPosition(target[i])) fixed.push_back(target[i]);
  }
  if (fixed.empty()) return false;
  while (fixed.size() < kFewestProbes) fixed.push_back(PointTarget(fixed.front()));
  PointCloud<PointSource> moving;
  moving.resize(fixed.size());
  Correspondences pairs;
  for (std::size_t i = 0; i < fixed.size(); ++i) {
    // The points keep their other fields, but get a shape of their own that fills all three dimensions.
    const auto angle = static_cast<float>(i);
    fixed[i].getVector3fMap() =
        Eigen::Vector3f(std::sin(angle), std::sin(2.3F * angle), std::cos(3.7F * angle));
    copyPoint(fixed[i], moving[i]);
    pairs.emplace_back(static_cast<index_t>(i), static_cast<index_t>(i), 0.0F);
  }
  moveCloud(moving, Eigen::Translation3d(0.05, 0.05, 0.05) *
                        Eigen::AngleAxisd(0.1, Eigen::Vector3d::Ones().normalized()));
  Eigen::Matrix<Scalar, 4, 4> answer = Eigen::Matrix<Scalar, 4, 4>::Identity();
  estimator.estimateRigidTransformation(moving, fixed, pairs, answer);
  answer -= Eigen::Matrix<Scalar, 4, 4>::Identity();
  return answer.row(2).norm() + answer.col(2).norm() < 1e-5 && answer.norm() > 1e-3;
}

}  // namespace pcl::concave::detail
