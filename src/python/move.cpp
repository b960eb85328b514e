#include "python/move.h"

#include "program/moving.h"
#include "program/run.h"
#include "python/codecs.h"
#include "python/conversions.h"

namespace pcl::concave::python {
namespace {

std::optional<io::Path> path_if_any(const std::optional<nb::bytes>& name) {
  return name ? std::optional<io::Path>(string_of(*name)) : std::nullopt;
}

/// The report is a path if it is bytes, and otherwise its text. Returns the warnings.
nb::list move_file(const nb::object& report, const nb::bytes& input, const nb::bytes& output,
                   const std::optional<nb::bytes>& scan, const std::optional<nb::bytes>& crs,
                   const std::string& columns) {
  const program::MoveArguments arguments{string_of(input), string_of(output), path_if_any(scan),
                                         path_if_any(crs), columns};
  const std::string text =
      nb::isinstance<nb::bytes>(report)
          ? program::read_report(string_of(nb::cast<nb::bytes>(report)), arguments.output)
          : nb::cast<std::string>(report);
  return texts_of(without_gil([&] { return program::move_file(text, arguments, kCodecs).warnings; }));
}

int run_move_program(const Words& words) {
  const CommandLine line(words);
  return without_gil([&] { return program::run_move_program(line.count(), line.words.data(), kCodecs); });
}

}  // namespace

void define_move(nb::module_& module) {
  module.def("move", &move_file, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(),
             nb::arg());
  module.def("run_move_program", &run_move_program);
}

}  // namespace pcl::concave::python
