#include "io/ply_elements.h"

#include <algorithm>

#include "io/vector_fields.h"

namespace pcl::concave::io {
namespace {

constexpr Names kCameraPosition = {"view_px", "view_py", "view_pz"};
constexpr Names kCameraAxes[] = {
    {"x_axisx", "x_axisy", "x_axisz"}, {"y_axisx", "y_axisy", "y_axisz"}, {"z_axisx", "z_axisy", "z_axisz"}};

/// Calls `visit(type, bytes, is_length)` for each value in the element, and for the length of each list.
template <class Visit>
void for_each_value(const PlyElement& element, const Visit& visit) {
  for (std::size_t offset = 0; offset < element.data.size();) {
    for (const PlyProperty& property : element.properties) {
      std::size_t length = 1;
      if (property.length_type) {
        length = static_cast<std::size_t>(property.length_type->load(&element.data[offset]));
        visit(*property.length_type, &element.data[offset], true);
        offset += property.length_type->size;
      }
      for (; length > 0; --length, offset += property.type.size)
        visit(property.type, &element.data[offset], false);
    }
  }
}

/// The rows of a camera element as a table, which is empty for any other element.
PointTable cameras_in(const PlyElement& element) {
  PointTable cameras;
  for (const PlyProperty& property : element.properties) {
    if (element.name != "camera" || property.length_type) return {};
    cameras.add_field(property.name, property.type);
  }
  if (!cameras.find(kCameraPosition)) return {};
  cameras.size = element.count;
  cameras.records.assign(element.data.begin(), element.data.end());
  return cameras;
}

}  // namespace

void narrow_long_integers(PlyElement& element) {
  bool any = false, fits_int = true;
  for_each_value(element, [&](const ScalarType& type, const char* bytes, bool /*is_length*/) {
    any = any || is_long_integer(type);
    fits_int = fits_int && (!is_long_integer(type) || std::abs(type.load(bytes)) <= INT32_MAX);
  });
  const auto narrowed = [&](const ScalarType& type, bool is_length) {
    return !is_long_integer(type) ? type : (fits_int || is_length ? ScalarType{'I', 4} : kDouble);
  };
  if (any) {
    std::string data;
    for_each_value(element, [&](const ScalarType& type, const char* bytes, bool is_length) {
      narrowed(type, is_length).append(type.load(bytes), data);
    });
    element.data = std::move(data);
  }
  for (PlyProperty& property : element.properties) {
    property.type = narrowed(property.type, false);
    if (property.length_type) property.length_type = narrowed(*property.length_type, true);
  }
}

void read_camera(PointTable& table) {
  for (const PlyElement& element : table.ply_elements) {
    const PointTable cameras = cameras_in(element);
    if (cameras.size == 0 || table.has_viewpoint) continue;
    table.has_viewpoint = true;
    for (std::size_t axis = 0; axis < 3; ++axis)
      table.viewpoint[axis] = cameras.load(0, cameras.find(kCameraPosition[axis]));
  }
}

void move_camera(PointTable& table, const Eigen::Affine3d& pose) {
  for (PlyElement& element : table.ply_elements) {
    PointTable cameras = cameras_in(element);
    if (cameras.size == 0) continue;
    // The position needs as many digits as the points.
    std::vector<FieldChange> changes = cameras.layout();
    const Triple position = *cameras.find(kCameraPosition);
    for (const int field : position) {
      if (table.fields[table.axes[0]].type == kDouble)
        element.properties[field].type = changes[field].type = kDouble;
    }
    cameras.rearrange(changes);
    move_vectors(cameras, position, pose);
    for (const Names& names : kCameraAxes) {
      if (const std::optional<Triple> axis = cameras.find(names))
        turn_directions(cameras, *axis, pose.linear());
    }
    element.data.assign(cameras.records.begin(), cameras.records.end());
  }
}

void add_camera(PointTable& table) {
  const auto is_camera = [](const PlyElement& element) { return element.name == "camera"; };
  if (!table.has_viewpoint || std::any_of(table.ply_elements.begin(), table.ply_elements.end(), is_camera))
    return;
  const ScalarType type = table.fields[table.axes[0]].type;
  PlyElement& camera = table.ply_elements.emplace_back(PlyElement{"camera", 1, {}, {}});
  for (std::size_t axis = 0; axis < 3; ++axis) {
    camera.properties.push_back({kCameraPosition[axis], type, {}});
    type.append(table.viewpoint[axis], camera.data);
  }
}

}  // namespace pcl::concave::io
