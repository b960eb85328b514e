#include "io/move_table.h"

#include <pcl/concave/deformation.h>
#include <Eigen/Geometry>

#include <algorithm>

#include "io/conventions.h"
#include "io/faces.h"
#include "io/no_data.h"
#include "io/ply_elements.h"
#include "io/splats.h"
#include "io/vector_fields.h"

namespace pcl::concave::io {
namespace {

/// The fields, other than the coordinates, that hold a place or a direction.
void move_vector_fields(PointTable& table, const Eigen::Affine3d& pose) {
  for (const Triple& normal : table.normal_fields())
    turn_directions(table, normal, pose.linear().inverse().transpose());
  if (const auto sensor = table.find({"vp_x", "vp_y", "vp_z"})) move_vectors(table, *sensor, pose);
  // How far a LAS waveform travels in a picosecond.
  if (const auto ray = table.find({"x_t", "y_t", "z_t"}))
    move_vectors(table, *ray, Eigen::Affine3d(pose.linear()));
  if (const auto tangent =
          table.find({"principal_curvature_x", "principal_curvature_y", "principal_curvature_z"}))
    turn_directions(table, *tangent, pose.linear());
}

/// Bends the coordinates, which are not yet stored, and the table's normals.
void bend(const Deformation& deformation, std::vector<double>& xyz, PointTable& table, int threads) {
  const std::vector<Triple> sets = table.normal_fields();
  if (sets.empty()) deform(deformation, xyz.data(), table.size, nullptr, threads);
  for (const Triple& fields : sets) {
    std::vector<double> places = &fields == &sets.back() ? std::move(xyz) : xyz;
    std::vector<double> normals = table.values_of<double>(table.fields_at(fields));
    deform(deformation, places.data(), table.size, normals.data(), threads);
    for (std::size_t at = 0; at < normals.size(); ++at) table.store(at / 3, fields[at % 3], normals[at]);
    if (&fields == &sets.back()) xyz = std::move(places);
  }
}

/// Surveys are rounded to a few decimals, which all count. Longer numbers are as a program printed them.
double stated_step(const PointTable& table, const std::vector<double>& xyz) {
  constexpr double kFinestStep = 0.001, kRoundingInSteps = 1e-4;
  if (table.fields[table.axes[0]].type.size < 8) return HUGE_VAL;
  for (const double step : {1.0, 0.1, 0.01, kFinestStep}) {
    const auto is_between_steps = [step](double value) {
      return std::abs(value / step - std::rint(value / step)) > kRoundingInSteps;
    };
    if (std::none_of(xyz.begin(), xyz.end(), is_between_steps)) return step;
  }
  return table.format == Format::Las ? kFinestStep : HUGE_VAL;
}

}  // namespace

void move_viewpoint(std::array<double, 7>& viewpoint, const Eigen::Affine3d& pose) {
  const Eigen::Vector3d origin = pose * Eigen::Vector3d(viewpoint.data());
  Eigen::Quaterniond facing(viewpoint[3], viewpoint[4], viewpoint[5], viewpoint[6]);
  if (pose.linear().determinant() > 0) {
    facing = Eigen::Quaterniond(pose.rotation()) * facing;
  } else {
    // A sensor's axes must stay right-handed, so its x gives way and it still looks at its points.
    Eigen::Affine3d sensor = pose * facing.normalized();
    sensor.linear().col(0) *= -1;
    facing = sensor.rotation();
  }
  viewpoint = {origin.x(), origin.y(), origin.z(), facing.w(), facing.x(), facing.y(), facing.z()};
}

PointTable moved(PointTable table, const Transform& transform, const std::optional<Deformation>& deformation,
                 int threads) {
  const Eigen::Affine3d pose = as_pose(transform);
  table.native.motion = transform, table.native.deformation = deformation;
  std::vector<double> xyz = table.coordinates();
  table.step = stated_step(table, xyz) * pose.linear().colwise().norm().maxCoeff();
  bool leaves_plane = false;
  // An empty cell keeps its mark, and goes where it would if it had the height of one that is not.
  const double mark = faces_of(table).sizes.empty() ? no_data_height(xyz).value_or(NAN) : NAN;
  double usual_height = NAN;
  for (std::size_t at = 2; !std::isnan(mark) && !std::isfinite(usual_height); at += 3)
    usual_height = xyz[at] != mark ? xyz[at] : NAN;
  std::vector<bool> is_empty(table.size);
  for (std::size_t point = 0; point < table.size && !std::isnan(mark); ++point) {
    is_empty[point] = Eigen::Vector3d(&xyz[3 * point]).allFinite() && xyz[3 * point + 2] == mark;
    if (is_empty[point]) xyz[3 * point + 2] = usual_height;
  }
  if (deformation) bend(*deformation, xyz, table, threads);
  for (std::size_t point = 0; point < table.size; ++point) {
    Eigen::Map<Eigen::Vector3d> position(&xyz[3 * point]);
    if (!position.allFinite()) continue;
    position = (pose * Eigen::Vector3d(position)).array() + 0.0;  // No zero is left negative.
    if (is_empty[point]) position.z() = mark;
    leaves_plane = leaves_plane || position.z() != 0;
  }
  const bool doubles = table.fields[table.axes[0]].type.size == 8 || needs_doubles(xyz, table.step);
  store_coordinates(table, xyz, doubles ? kDouble : kFloat, leaves_plane);
  move_vector_fields(table, pose);
  move_splats(table, pose.linear());
  move_camera(table, pose);
  if (pose.linear().determinant() < 0) reverse_faces(table);
  move_viewpoint(table.viewpoint, pose);
  return table;
}

}  // namespace pcl::concave::io
