#include "io/other_formats.h"

#include "io/point_table.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

constexpr OtherFormat kEsriGrid = {"", "an ESRI grid", "read_raster", "all"};
constexpr OtherFormat kOtherFormats[] = {{".npy", "a NumPy array", "read_npy", "formats"},
                                         {".glb", "glTF", "read_gltf", "formats"},
                                         {".gltf", "glTF", "read_gltf", "formats"},
                                         {".yaml", "a ROS map", "read_ros_map", "formats"},
                                         {".yml", "a ROS map", "read_ros_map", "formats"},
                                         {".vtk", "VTK", "read_vtk", "all"},
                                         {".vtp", "VTK", "read_vtk", "all"},
                                         {".vtu", "VTK", "read_vtk", "all"},
                                         {".tif", "GeoTIFF", "read_raster", "all"},
                                         {".tiff", "GeoTIFF", "read_raster", "all"}};

constexpr const char* kExportMesh = "a CAD model has no points or faces: export a mesh, such as STL or PLY";
constexpr std::pair<std::string_view, const char*> kRefusals[] = {
    {".step", kExportMesh},
    {".stp", kExportMesh},
    {".iges", kExportMesh},
    {".igs", kExportMesh},
    {".pgm", "an image has no scale: if it is a ROS map, give its .yaml file"}};

}  // namespace

const OtherFormat* other_format_of(std::string_view bytes, std::string_view extension) {
  for (const OtherFormat& format : kOtherFormats) {
    if (extension == format.extension) return &format;
  }
  // Grids share .asc and .txt with columns of points.
  std::string storage;
  LineReader lines(decode_text(bytes.substr(0, 256), storage));
  Words first;
  const bool is_grid = lines.next_words(first) && first.size() == 2 && parse_count(first[1]) &&
                       (lower_case(first[0]) == "ncols" || lower_case(first[0]) == "nrows");
  return is_grid ? &kEsriGrid : nullptr;
}

void refuse_other_formats(std::string_view bytes, std::string_view extension) {
  if (const OtherFormat* format = other_format_of(bytes, extension))
    reject(format->name, " is read by the pcl_concave_align that this installs: pip install 'pcl-concave[",
           format->extra, "]'");
  for (const auto& [refused, advice] : kRefusals) {
    if (extension == refused) reject(extension, " files are not read, since ", advice);
  }
}

}  // namespace pcl::concave::io
