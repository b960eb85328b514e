// pcl_concave._native: the program's own parts, for the Python files beside it.

#include <nanobind/ndarray.h>
#include <pcl/concave/assignment.h>
#include <pcl/concave/deformation.h>
#include <pcl/concave/distances.h>
#include <pcl/concave/matching.h>
#include <pcl/concave/impl/setting_names.hpp>

#include <cstring>

#include "program/outputs.h"
#include "program/page.h"
#include "program/run.h"
#include "program/saved_join.h"
#include "python/codecs.h"
#include "python/conversions.h"
#include "python/join.h"
#include "python/move.h"
#include "python/options.h"
#include "python/reports.h"
#include "python/watched_run.h"

namespace pcl::concave::python {
namespace {

using program::Input;
using Rows = nb::ndarray<const double, nb::shape<-1, 3>, nb::c_contig, nb::device::cpu>;
using Channels = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Indices = nb::ndarray<const std::uint32_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Matrices = nb::ndarray<const float, nb::ndim<3>, nb::c_contig, nb::device::cpu>;

template <class Value>
nb::bytearray bytes_of(const std::vector<Value>& values) {
  return nb::bytearray(values.data(), values.size() * sizeof(Value));
}

Input read(const nb::bytes& name, bool to_be_written, const std::string& columns) {
  const io::Path path = string_of(name);
  const GilReleased released;
  return program::read_input(path, kCodecs, to_be_written, columns);
}

/// Hands the memory of the values to NumPy, as rows of three doubles.
template <class Value>
nb::object rows_owning(std::vector<Value>& values) {
  auto* owned = new std::vector<Value>(std::move(values));
  const nb::capsule owner(owned, [](void* held) noexcept { delete static_cast<std::vector<Value>*>(held); });
  const std::size_t count = owned->size() * sizeof(Value) / sizeof(double[3]);
  return nb::cast(nb::ndarray<nb::numpy, double>(owned->data(), {count, 3}, owner));
}

/// The points, and the warnings about them.
nb::tuple read_coordinates(const nb::bytes& name, const std::string& columns) {
  const io::Path path = string_of(name);
  io::PointTable table =
      without_gil([&] { return io::read_points(path, kCodecs, columns, io::Need::Coordinates); });
  const nb::list warnings = texts_of(program::doubts_about(table, path.string()));
  // Those of LAS are all that its table then holds, so they need no copy.
  if (table.format == io::Format::Las) return nb::make_tuple(rows_owning(table.records), warnings);
  std::vector<double> xyz = without_gil([&] { return table.coordinates(); });
  return nb::make_tuple(rows_owning(xyz), warnings);
}

Input from_arrays(const nb::bytes& name, const Rows& points, const std::optional<Rows>& normals,
                  const Indices& corners, const Indices& sizes,
                  const std::optional<std::array<double, 3>>& viewpoint,
                  const std::optional<Channels>& appearance, const std::optional<Indices>& withheld) {
  const std::string label = string_of(name);
  const GilReleased released;
  io::PointTable table = io::table_with_axes(io::Format::Other, io::kDouble);
  if (normals) table.append_fields(io::kPlyNormals, io::kDouble);
  const std::size_t first_channel = table.fields.size(), channels = appearance ? appearance->shape(1) : 0;
  if (channels == 1) table.add_field("intensity", io::kFloat);
  if (channels == 3) table.append_fields(io::kColourNames, io::kFloat);
  table.size = points.shape(0);
  table.records.resize(table.size * table.stride);
  for (std::size_t point = 0; point < table.size; ++point) {
    std::memcpy(table.at(point, table.fields[0]), &points(point, 0), 3 * sizeof(double));
    if (normals) std::memcpy(table.at(point, table.fields[3]), &(*normals)(point, 0), 3 * sizeof(double));
    for (std::size_t channel = 0; channel < channels; ++channel)
      table.store(point, static_cast<int>(first_channel + channel), (*appearance)(point, channel));
  }
  io::add_faces(
      table,
      {{corners.data(), corners.data() + corners.size()}, {sizes.data(), sizes.data() + sizes.size()}, {}});
  table.has_viewpoint = viewpoint.has_value();
  if (viewpoint) std::copy(viewpoint->begin(), viewpoint->end(), table.viewpoint.begin());
  Input input(std::move(table), label);
  for (std::size_t at = 0; withheld && at < withheld->size(); ++at) input.geometry.withhold((*withheld)(at));
  return input;
}

std::vector<io::Path> paths_of(const Input& source, const Input& target) {
  std::vector<io::Path> paths;
  for (const Input* input : {&source, &target}) {
    if (input->path) paths.push_back(*input->path);
  }
  return paths;
}

nb::tuple align(const Input& source, const Input& target, const nb::dict& keywords,
                const nb::object& progress, const nb::object& trace) {
  program::Arguments arguments = arguments_from(keywords);
  for (const io::Path& path : paths_of(source, target)) arguments.inputs.push_back(path);
  arguments.poll = raise_signals;
  program::check_destinations(arguments);
  program::Outputs outputs =
      without_gil([&] { return program::Outputs(arguments, source, target, kCodecs); });

  std::function<void(const Progress&)> show;
  if (!progress.is_none())
    show = [&](const Progress& now) {
      progress(now.stage, now.seconds, now.nodes, now.energy, now.lower_bound);
    };
  if (!trace.is_none())
    arguments.options.trace = [&](const TraceRecord& record) {
      trace(attributes_of(record), to_string(record));
    };
  Result result = register_watched(source.view(), target.view(), arguments.options, show);
  result.reason = detail::with_names(result.reason, {"allow_mirror=True", "scale_range='any'"});
  const program::PairReport report = without_gil([&] { return outputs.report(result); });
  io::Warnings warnings = without_gil([&] { return outputs.write(report); });
  for (const std::string& difference : program::differences_between(source, target))
    warnings.push_back(difference);
  return nb::make_tuple(attributes_of(report), texts_of(warnings),
                        matching_options(arguments.options, result));
}

/// The report is the text of one that has only the key "deformation".
std::optional<Deformation> deformation_from(const std::string& report) {
  return program::deformation_in(program::parse_report(report));
}

nb::object deformed_points(const Rows& points, const std::string& report) {
  std::vector<double> xyz(points.data(), points.data() + points.size());
  without_gil([&] { deform(deformation_from(report).value(), xyz.data(), xyz.size() / 3); });
  return rows_owning(xyz);
}

Input deformed_input(const Input& input, const std::string& report) {
  const GilReleased released;
  Input bent(io::table_with_axes(io::Format::Other, io::kDouble), input.name);
  bent.geometry = input.geometry.deformed(deformation_from(report).value(), 0);
  return bent;
}

nb::bytearray distances(const Input& source, const Input& target, const Transform& transform) {
  std::vector<float> found;
  {
    const GilReleased released;
    found = signed_distances(source.geometry.view(), target.view(), transform, 0, raise_signals);
  }
  return bytes_of(found);
}

nb::bytearray pairs(const Input& source, const Input& target, const Transform& transform,
                    const MatchingOptions& options) {
  std::vector<std::int64_t> indices;
  {
    const GilReleased released;
    for (const PointPair& pair :
         match_points(source.geometry.view(), target.geometry.view(), transform, options))
      indices.insert(indices.end(),
                     {static_cast<std::int64_t>(pair.source), static_cast<std::int64_t>(pair.target)});
  }
  return bytes_of(indices);
}

/// For each matrix, the column of each row.
nb::bytearray assignments(const Matrices& costs, int k, int backend, int threads) {
  std::vector<int> columns;
  {
    const GilReleased released;
    for (const Assignment& assignment :
         solve_assignments({costs.data(), costs.data() + costs.size()}, static_cast<int>(costs.shape(1)),
                           static_cast<int>(costs.shape(2)), k, static_cast<Backend>(backend), threads))
      columns.insert(columns.end(), assignment.column_of_row.begin(), assignment.column_of_row.end());
  }
  return bytes_of(columns);
}

std::string page(const Input& source, const Input& target, const std::string& report,
                 const std::optional<nb::bytes>& name) {
  program::Arguments arguments;
  if (name) arguments.plot = string_of(*name);
  arguments.inputs = paths_of(source, target);
  const GilReleased released;
  program::check_destinations(arguments);
  std::string html = program::pair_page(source, target, report, 0);
  if (arguments.plot) io::write_whole(*arguments.plot, [&](std::ostream& out) { out << html; });
  return html;
}

int run_program(const Words& words) {
  const CommandLine line(words);
  const GilReleased released;
  return program::run_program(line.count(), line.words.data(), kCodecs);
}

/// Bad input, and flags that the parser refuses, are logic errors.
void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const std::logic_error& error) {
    PyErr_SetObject(PyExc_ValueError, text_of(error.what()).ptr());
  }
}

void define_input(nb::module_& module) {
  nb::class_<Input>(module, "Input")
      .def("__len__", [](const Input& input) { return input.geometry.xyz.size() / 3; })
      .def("name", [](const Input& input) { return nb::bytes(input.name.data(), input.name.size()); })
      .def("warnings", [](const Input& input) { return texts_of(input.warnings); })
      .def("points_to_match", [](const Input& input) { return bytes_of(input.geometry.points_to_match()); })
      .def("normals", [](const Input& input) { return bytes_of(input.geometry.normals); })
      .def("corners", [](const Input& input) { return bytes_of(input.geometry.faces.corners); })
      .def("sizes", [](const Input& input) { return bytes_of(input.geometry.faces.sizes); })
      .def("appearance", [](const Input& input) { return bytes_of(input.geometry.appearance.values); })
      .def("viewpoint", [](const Input& input) { return input.geometry.viewpoint; })
      .def(
          "prepare", [](Input& input) { input.prepared.emplace(input.geometry.view()); },
          nb::call_guard<GilReleased>());
}

}  // namespace
}  // namespace pcl::concave::python

NB_MODULE(_native, module) {
  namespace python = pcl::concave::python;
  using nanobind::arg;
  // Objects that live until the interpreter ends are no leak.
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(python::translate);
  python::define_input(module);
  python::define_join(module);
  python::define_move(module);
  module.def("read", &python::read);
  module.def("read_coordinates", &python::read_coordinates);
  module.def("from_arrays", &python::from_arrays);
  module.def("align", &python::align, arg(), arg(), arg(), arg().none(), arg().none());
  module.def(
      "prepare_for",
      [](const python::Input& map, const python::Input& scan) {
        map.prepared.value().prepare_for(scan.view());
      },
      nanobind::call_guard<python::GilReleased>());
  module.def("deformed_points", &python::deformed_points);
  module.def("deformed_input", &python::deformed_input);
  module.def("distances", &python::distances);
  // Python only hands these from align() on to pairs().
  const nanobind::class_<pcl::concave::MatchingOptions> matching_options(module, "MatchingOptions");
  module.def("pairs", &python::pairs);
  module.def("assignments", &python::assignments);
  module.def("page", &python::page);
  module.def("run_program", &python::run_program);
  module.attr("version") = PCL_CONCAVE_VERSION;
}
