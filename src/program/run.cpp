#include "program/run.h"

#include <pcl/concave/impl/setting_names.hpp>

#include <future>
#include <iostream>

#include "program/console.h"
#include "program/outputs.h"
#include "program/report.h"

namespace pcl::concave::program {
namespace {

constexpr const char* kAlignName = "pcl_concave_align";

Result register_with_progress(const Input& source, const Input& target, const Arguments& arguments) {
  Options options = arguments.options;
  ProgressLine line;
  if (arguments.verbose)
    options.trace = [&](const TraceRecord& record) {
      std::cerr << (arguments.json ? json_line(record) : to_string(record));
    };
  if (!arguments.verbose && ProgressLine::has_terminal())
    options.progress = [&](const Progress& progress) {
      line.show(progress.seconds, progress_line(progress));
    };
  options.cancel = &catch_interrupt();
  Result result = register_clouds(source.view(), target.view(), options);
  result.reason =
      detail::with_names(result.reason, {"--allow-mirror", "--model similarity --scale-range any"});
  return result;
}

int run(const Arguments& arguments, const io::Codecs& codecs) {
  if (!arguments.notice.empty()) {
    std::cout << arguments.notice << std::flush;
    return kSucceeded;
  }
  check_destinations(arguments);
  auto reading = std::async(
      arguments.options.threads == 1 ? std::launch::deferred : std::launch::async | std::launch::deferred,
      [&] { return read_input(arguments.target, codecs, false, arguments.target_columns); });
  const Input source =
      read_input(arguments.source, codecs, arguments.output.has_value(), arguments.source_columns);
  const Input target = reading.get();
  Outputs outputs(arguments, source, target, codecs);
  warn(kAlignName, source.warnings);
  warn(kAlignName, target.warnings);
  warn(kAlignName, differences_between(source, target));

  Result result = register_with_progress(source, target, arguments);
  end_on_interrupt();
  const PairReport report = outputs.report(result);
  std::cout << (arguments.json ? json_report(report) : text_report(result)) << std::flush;
  warn(kAlignName, outputs.write(report));
  return result.converged ? kSucceeded : kInconclusive;
}

}  // namespace

int run_program(int count, const char* const* words, const io::Codecs& codecs) {
  return run_as_process(kAlignName, [&] { return run(parse_arguments(count, words), codecs); });
}

}  // namespace pcl::concave::program
