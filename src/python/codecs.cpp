#include "python/codecs.h"

#include "io/coordinate_system.h"
#include "io/formats.h"
#include "io/text_scanner.h"
#include "python/conversions.h"

namespace pcl::concave::python {
namespace {

constexpr const char *kLaz = "pcl_concave._laz", *kE57 = "pcl_concave._e57",
                     *kE57Writer = "pcl_concave._e57_writer", *kReaders = "pcl_concave._readers";

nb::bytes bytes_from(std::string_view text) {
  return nb::bytes(text.data(), text.size());
}

/// Hands a function of one of those modules to `use`, with the GIL.
template <class Use>
auto with_function(const char* module, const char* name, const Use& use) {
  const GilAcquired acquired;
  try {
    const nb::object function = asleep_at_shutdown([&] { return nb::module_::import_(module); }).attr(name);
    return asleep_at_shutdown([&] { return use(function); });
  } catch (const nb::python_error& error) {
    if (!error.matches(PyExc_ValueError)) throw;
    throw std::invalid_argument(nb::str(error.value()).c_str());
  }
}

void decompress(const io::CompressedPoints& points, const io::TakePoints& take) {
  const auto take_piece = [&](const nb::bytearray& piece) {
    const std::string_view bytes(piece.c_str(), piece.size());
    without_gil([&] { take(bytes); });
  };
  with_function(kLaz, "decompress", [&](const nb::object& function) {
    function(bytes_from(points.file), bytes_from(points.method), points.start, points.count,
             points.point_size, static_cast<int>(points.need), nb::cpp_function(take_piece));
  });
}

std::string compress(const std::string& las) {
  return with_function(kLaz, "compress", [&](const nb::object& function) {
    return string_of(nb::cast<nb::bytes>(function(bytes_from(las))));
  });
}

std::size_t count_scans(const io::Path& path) {
  return with_function(kE57, "count_scans", [&](const nb::object& function) {
    return nb::cast<std::size_t>(function(bytes_from(path.native())));
  });
}

io::PointTable table_of(const nb::object& converted) {
  const auto ply = nb::cast<nb::bytes>(converted.attr("ply"));
  const std::string_view bytes(ply.c_str(), ply.size());
  io::PointTable table = without_gil([&] { return io::parse_ply(bytes); });
  // PLY was only the way in, so its types were nobody's choice.
  table.format = io::Format::Other;
  table.not_kept = nb::cast<io::Warnings>(converted.attr("not_kept"));
  table.coordinate_system = io::records_of_wkt(nb::cast<std::string>(converted.attr("wkt")));
  return table;
}

io::PointTable read_scans(const io::Path& path, std::optional<std::size_t> index) {
  return with_function(kE57, "read_scans", [&](const nb::object& function) {
    return table_of(function(bytes_from(path.native()), index));
  });
}

io::PointTable read_other(const io::Path& path, const io::OtherFormat& format) {
  return with_function(kReaders, format.reader, [&](const nb::object& function) {
    return table_of(function(bytes_from(path.native())));
  });
}

std::string to_e57(const std::string& ply) {
  const io::PointTable table = io::parse_ply(ply);
  const std::string_view comment = io::trim(table.ply_comments);
  const std::string wkt(comment.substr(comment.find(' ') + 1));
  return with_function(kE57Writer, "write", [&](const nb::object& function) {
    nb::list fields;
    for (const io::Field& field : table.fields)
      fields.append(nb::make_tuple(text_of(field.name), '<' + io::lower_case({&field.type.kind, 1}) +
                                                            std::to_string(field.type.size)));
    const std::array<double, 3> viewpoint = {table.viewpoint[0], table.viewpoint[1], table.viewpoint[2]};
    return string_of(nb::cast<nb::bytes>(
        function(bytes_from({table.records.data(), table.records.size()}), fields, viewpoint, text_of(wkt))));
  });
}

std::string look_up_system(const std::string& code) {
  return with_function("pcl_concave._systems", "wkt_of", [&](const nb::object& function) {
    return nb::cast<std::string>(function(text_of(code)));
  });
}

}  // namespace

const io::Codecs kCodecs = {decompress, compress,   count_scans,   read_scans,
                            to_e57,     read_other, look_up_system};

}  // namespace pcl::concave::python
