// A libFuzzer target for the file parsers and writers. The first byte chooses the file's extension.

#include <cstdint>
#include <cstdlib>
#include <sstream>

#include "io/conventions.h"
#include "io/formats.h"
#include "io/move_table.h"

namespace io = pcl::concave::io;

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  const char* extensions[] = {".pcd", ".ply", ".csv", ".pts"};
  io::PointTable table;
  try {
    table = io::parse_points({reinterpret_cast<const char*>(data) + 1, size - 1}, extensions[data[0] % 4]);
  } catch (const std::invalid_argument&) {
    return 0;
  }
  if (table.size == 0) return 0;
  table = io::moved(table, pcl::concave::kIdentity);
  std::ostringstream pcd, ply, text;
  io::write_pcd(io::for_format(table, io::Format::Pcd), pcd);
  io::write_ply(io::for_format(table, io::Format::Ply), ply);
  io::write_columns(io::for_format(table, io::Format::Text), ',', false, text);
  if (io::parse_pcd(pcd.str()).size != table.size || io::parse_ply(ply.str()).size != table.size)
    std::abort();
  return 0;
}
