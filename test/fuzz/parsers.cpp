// A libFuzzer target for the file parsers and writers. The first byte chooses the file's name.

#include <cstdint>
#include <cstdlib>

#include "io/degrees.h"
#include "support/file_bytes.h"

namespace io = pcl::concave::io;
namespace test = pcl::concave::test;

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const char* names[] = {".pcd", ".ply", ".csv", ".pts",         ".las",  ".stl", ".obj",
                         ".off", ".ptx", ".bin", "points3d.txt", ".fcsv", ".json"};
  io::PointTable table;
  try {
    table = io::parse_points({reinterpret_cast<const char*>(data) + 1, size - 1},
                             names[data[0] % std::size(names)]);
  } catch (const std::invalid_argument&) {
    return 0;
  }
  if (table.size == 0) return 0;
  io::is_in_degrees(table);
  for (const std::string extension : {".pcd", ".ply", ".las", ".obj", ".stl", ".csv"}) {
    test::Written file;
    try {
      file = test::written(table, extension.c_str(), test::kQuarterTurn);
    } catch (const std::invalid_argument&) {
      continue;
    }
    // Text may be ambiguous, and STL has only the vertices of faces. What else is written must read back.
    if (extension == ".csv") continue;
    const std::size_t count = io::parse_points(file.bytes, extension).size;
    if (count != table.size && extension != ".stl" && !file.warns_of("only finite")) std::abort();
  }
  return 0;
}
