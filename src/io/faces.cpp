#include "io/faces.h"

#include <algorithm>

namespace pcl::concave::io {
namespace {

/// Where a list property's values lie in an element's data.
struct FaceList {
  ScalarType type;
  std::size_t offset = 0, length = 0;
};

/// Calls `visit(corners, lists)` for each face, with its vertex indices and with all its lists.
template <class Visit>
void for_each_face(const PlyElement& element, const Visit& visit) {
  if (element.name != "face" || element.properties.empty()) return;
  std::vector<FaceList> lists;
  for (std::size_t offset = 0; offset < element.data.size();) {
    FaceList corners;
    lists.clear();
    for (const PlyProperty& property : element.properties) {
      std::size_t length = 1;
      if (property.length_type) {
        length = static_cast<std::size_t>(property.length_type->load(&element.data[offset]));
        offset += property.length_type->size;
        lists.push_back({property.type, offset, length});
        if (property.name == "vertex_indices" || property.name == "vertex_index") corners = lists.back();
      }
      offset += length * property.type.size;
    }
    if (corners.length > 0) visit(corners, lists);
  }
}

}  // namespace

void add_faces(PointTable& table, const Faces& faces) {
  if (faces.sizes.empty()) return;
  // Many readers know no other types than a byte and ints.
  const ScalarType length_type =
      *std::max_element(faces.sizes.begin(), faces.sizes.end()) > UINT8_MAX ? kUnsigned : kByte;
  const ScalarType index_type{'I', 4};
  PlyElement& element = table.ply_elements.emplace_back(
      PlyElement{"face", faces.sizes.size(), {{"vertex_indices", index_type, length_type}}, {}});
  auto corner = faces.corners.begin();
  for (const std::uint32_t size : faces.sizes) {
    length_type.append(size, element.data);
    for (std::uint32_t left = size; left > 0; --left) index_type.append(*corner++, element.data);
  }
}

void reverse_faces(PointTable& table) {
  for (PlyElement& element : table.ply_elements) {
    for_each_face(element, [&](const FaceList& corners, const std::vector<FaceList>& lists) {
      // Lists with the same number of values for each corner, such as texture coordinates, go with them.
      for (const FaceList& list : lists) {
        if (list.length % corners.length != 0) continue;
        const std::size_t bytes = list.length / corners.length * list.type.size;
        char* first = element.data.data() + list.offset;
        for (std::size_t low = 0, high = corners.length - 1; low < high; ++low, --high)
          std::swap_ranges(first + low * bytes, first + (low + 1) * bytes, first + high * bytes);
      }
    });
  }
}

Faces faces_of(const PointTable& table) {
  Faces faces;
  for (const PlyElement& element : table.ply_elements) {
    for_each_face(element, [&](const FaceList& corners, const std::vector<FaceList>& /*lists*/) {
      for (std::size_t at = 0; at < corners.length; ++at) {
        const double index = corners.type.load(&element.data[corners.offset + at * corners.type.size]);
        if (index >= 0 && index < static_cast<double>(table.size)) {
          faces.corners.push_back(static_cast<std::uint32_t>(index));
        } else if (faces.fault.empty()) {
          faces.fault = "face " + std::to_string(faces.sizes.size()) + " names a vertex that the file lacks";
        }
      }
      faces.sizes.push_back(static_cast<std::uint32_t>(corners.length));
    });
  }
  return faces.fault.empty() ? faces : Faces{{}, {}, faces.fault};
}

}  // namespace pcl::concave::io
