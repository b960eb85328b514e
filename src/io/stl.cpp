#include <Eigen/Geometry>
#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <cstring>
#include <unordered_map>

#include "cloud/triangulate.h"
#include "io/conventions.h"
#include "io/file_geometry.h"
#include "io/formats.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

constexpr std::size_t kStlTitleBytes = 80, kStlHeaderBytes = 84, kFacetBytes = 50, kAttributeBytes = 2;

/// STL repeats a vertex for each facet that has it. This makes them one again.
class VertexMerger {
 public:
  void add_corner(const std::vector<double>& xyz) { corners_.emplace_back(xyz.data()); }
  void end_facet(std::uint32_t corners) { faces_.sizes.push_back(corners); }

  PointTable finish(ScalarType type) {
    // Exporters write 0 in one facet and 1e-16 in the next. With a power of two, other floats keep their
    // values.
    constexpr int kFinestBit = -36;
    Eigen::AlignedBox3d box(Eigen::Vector3d::Zero());
    for (const Eigen::Vector3d& corner : corners_) {
      if (corner.allFinite()) box.extend(corner);
    }
    const double step =
        std::ldexp(1.0, std::ilogb(std::clamp(box.sizes().maxCoeff(), 1e-200, 1e200)) + kFinestBit);
    using Bits = std::array<std::uint64_t, 3>;  // So that NaNs merge too.
    std::unordered_map<Bits, std::uint32_t, boost::hash<Bits>> indices(corners_.size() / 4);
    PointTable table = table_with_axes(Format::Stl, type);
    for (const Eigen::Vector3d& corner : corners_) {
      const Eigen::Vector3d steps = (corner / step).array().round() + 0.0;  // No zero is left negative.
      Bits bits;
      std::memcpy(bits.data(), steps.data(), sizeof bits);
      const auto [entry, is_new] = indices.try_emplace(bits, static_cast<std::uint32_t>(table.size));
      if (is_new) table.add_point({corner.x(), corner.y(), corner.z()});
      faces_.corners.push_back(entry->second);
    }
    add_faces(table, faces_);
    return table;
  }

 private:
  std::vector<Eigen::Vector3d> corners_;
  Faces faces_;
};

PointTable parse_binary_stl(std::string_view bytes) {
  if (bytes.size() < kStlHeaderBytes) reject("the file is cut off within its STL header");
  const auto count = static_cast<std::size_t>(kUnsigned.load(&bytes[kStlTitleBytes]));
  const std::size_t held = (bytes.size() - kStlHeaderBytes) / kFacetBytes;
  if (held != count)
    reject(held < count ? "the file is cut off: its" : "the file's", " header promises ", count,
           " triangles, and it holds ", held);
  VertexMerger mesh;
  std::string kept(bytes.substr(0, kStlTitleBytes));
  std::vector<double> xyz(3);
  for (std::size_t facet = 0; facet < count; ++facet) {
    const char* record = &bytes[kStlHeaderBytes + facet * kFacetBytes];
    // The normal comes first, and follows from the corners.
    for (std::size_t corner = 1; corner <= 3; ++corner) {
      for (std::size_t axis = 0; axis < 3; ++axis) xyz[axis] = kFloat.load(record + 4 * (3 * corner + axis));
      mesh.add_corner(xyz);
    }
    mesh.end_facet(3);
    kept.append(record + kFacetBytes - kAttributeBytes, kAttributeBytes);
  }
  PointTable table = mesh.finish(kFloat);
  if (kept.find_first_not_of('\0', kStlTitleBytes) != std::string::npos)
    table.native.description = "the facets' colours";
  table.native.bytes = std::move(kept);
  return table;
}

PointTable parse_ascii_stl(std::string_view text) {
  VertexMerger mesh;
  LineReader lines(text);
  std::vector<double> xyz;
  std::uint32_t corners = 0;
  bool in_solid = false;
  for (Words words; lines.next_uncommented(words);) {
    const std::string key = lower_case(words[0]);
    if (key == "vertex") {
      lines.to_numbers(words, 1, 3, xyz);
      if (xyz.size() > 3) reject("line ", lines.line(), ": a vertex has three numbers, not ", xyz.size());
      mesh.add_corner(xyz);
      ++corners;
    } else if (key == "endloop") {
      if (corners < 3) reject("line ", lines.line(), ": a facet with ", corners, " vertices");
      mesh.end_facet(std::exchange(corners, 0));
    } else if (corners > 0) {
      reject("line ", lines.line(), ": ", excerpt(words[0]), " where a vertex or endloop belongs");
    } else if (key == "solid" || key == "endsolid" || (key == "end" && words.size() > 1)) {
      in_solid = key == "solid";
    } else if (key != "facet" && key != "outer" && key != "endfacet" && key != "color") {
      reject("line ", lines.line(), ": ", excerpt(words[0]), " is no STL keyword");
    }
  }
  if (in_solid || corners > 0) reject("the file is cut off: it ends before endsolid");
  return mesh.finish(kDouble);
}

/// Calls `visit(face, rows)` for each triangle, with its normal and then its corners.
template <class Visit>
void for_each_facet(const FileGeometry& mesh, const Visit& visit) {
  CloudView face = mesh.view();
  face.faces.count = 1;
  for (std::size_t index = 0; index < mesh.faces.sizes.size();
       ++index, face.faces.corners += *face.faces.sizes++) {
    const std::uint32_t* own = face.faces.corners;
    // A triangle without area may still close the mesh.
    for (const Corners& corners :
         *face.faces.sizes == 3 ? std::vector<Corners>{{own[0], own[1], own[2]}} : triangulate(face)) {
      std::array<Eigen::Vector3d, 4> rows;
      for (std::size_t at = 0; at < 3; ++at)
        rows[at + 1] = Eigen::Vector3d(&mesh.xyz[std::size_t{3} * corners[at]]);
      rows[0] = (rows[2] - rows[1]).cross(rows[3] - rows[1]).normalized();
      visit(index, rows);
    }
  }
}

void write_ascii_stl(const FileGeometry& mesh, std::ostream& out) {
  out << "solid moved\n";
  for_each_facet(mesh, [&](std::size_t /*face*/, const auto& rows) {
    for (std::size_t row = 0; row < 4; ++row) {
      out << (row == 0 ? "facet normal" : "vertex");
      for (const double value : rows[row]) out << ' ' << number_text(value + 0.0);
      out << (row == 0 ? "\nouter loop\n" : "\n");
    }
    out << "endloop\nendfacet\n";
  });
  out << "endsolid moved\n";
}

void write_binary_stl(const FileGeometry& mesh, std::string_view kept, std::ostream& out) {
  std::string bytes(kept.substr(0, kStlTitleBytes));
  bytes.resize(kStlHeaderBytes);
  // Some readers would take it for text.
  if (lower_case(bytes.substr(0, 5)) == "solid") bytes.replace(0, 5, "moved");
  for_each_facet(mesh, [&](std::size_t face, const auto& rows) {
    for (const Eigen::Vector3d& row : rows) {
      for (const double value : row) kFloat.append(value, bytes);
    }
    bytes += kept.empty() ? std::string_view("\0", kAttributeBytes)
                          : kept.substr(kStlTitleBytes + face * kAttributeBytes, kAttributeBytes);
  });
  const std::size_t facets = (bytes.size() - kStlHeaderBytes) / kFacetBytes;
  kUnsigned.store(static_cast<double>(facets), &bytes[kStlTitleBytes]);
  out << bytes;
}

}  // namespace

PointTable parse_stl(std::string_view bytes) {
  // A binary file may start with "solid" too, but its count has a zero byte or else matches its size.
  if (bytes.size() >= kStlHeaderBytes &&
      kUnsigned.load(&bytes[kStlTitleBytes]) * kFacetBytes + kStlHeaderBytes ==
          static_cast<double>(bytes.size()))
    return parse_binary_stl(bytes);
  std::string storage;
  const std::string_view text = decode_text(bytes, storage);
  return is_text(text) ? parse_ascii_stl(text) : parse_binary_stl(bytes);
}

void write_stl(const PointTable& table, std::ostream& out, Warnings& warnings) {
  const FileGeometry mesh(table);
  if (table.fields.size() > 3)
    warnings.emplace_back("STL holds only triangles, so it lacks the vertices' other fields");
  if (!needs_doubles(mesh.xyz, table.step))
    return write_binary_stl(mesh, table.format == Format::Stl ? std::string_view(table.native.bytes) : "",
                            out);
  warnings.emplace_back("it is ASCII, since binary STL's floats would blur these coordinates");
  if (table.format == Format::Stl && !table.native.description.empty())
    warnings.push_back("it lacks " + table.native.description);
  write_ascii_stl(mesh, out);
}

}  // namespace pcl::concave::io
