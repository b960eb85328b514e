#include "program/run.h"

#include <unistd.h>
#include <pcl/concave/impl/setting_names.hpp>

#include <csignal>
#include <future>
#include <iostream>

#include "program/heap.h"
#include "program/outputs.h"
#include "program/report.h"

namespace pcl::concave::program {
namespace {

constexpr int kConverged = 0;
constexpr int kNotConverged = 1;
constexpr int kBadInput = 2;

std::atomic<bool> interrupted{false};

/// The first Ctrl-C asks for the best pose so far. A second one ends the program as usual.
void catch_interrupt() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
}

/// Rewrites one line of the terminal, and clears it at the end. Quick runs show nothing.
class ProgressLine {
 public:
  ~ProgressLine() {
    if (last_shown_ > 0) std::cerr << kClear;
  }

  void show(const Progress& progress) {
    if (progress.seconds < last_shown_ + kInterval) return;
    last_shown_ = progress.seconds;
    std::cerr << kClear << progress_line(progress);
  }

 private:
  static constexpr const char* kClear = "\r\x1B[K";
  static constexpr double kInterval = 0.2;
  double last_shown_ = 0;
};

Result register_with_progress(const Input& source, const Input& target, const Arguments& arguments) {
  Options options = arguments.options;
  ProgressLine line;
  if (arguments.verbose)
    options.trace = [&](const TraceRecord& record) {
      std::cerr << (arguments.json ? json_line(record) : to_string(record));
    };
  if (!arguments.verbose && isatty(STDERR_FILENO) != 0)
    options.progress = [&](const Progress& progress) { line.show(progress); };
  options.cancel = &interrupted;
  catch_interrupt();
  Result result = register_clouds(source.view(), target.view(), options);
  result.reason =
      detail::with_names(result.reason, {"--allow-mirror", "--model similarity --scale-range any"});
  return refused_if_in_degrees(std::move(result), source, target, options.model);
}

void warn(const io::Warnings& warnings) {
  for (const std::string& warning : warnings) std::cerr << "pcl_concave_align: warning: " << warning << '\n';
}

int run(const Arguments& arguments, const io::Codecs& codecs) {
  if (!arguments.notice.empty()) {
    std::cout << arguments.notice << std::flush;
    return kConverged;
  }
  check_destinations(arguments);
  auto reading = std::async(arguments.options.threads == 1 ? std::launch::deferred : std::launch::async,
                            [&] { return read_input(arguments.target, codecs, false); });
  const Input source = read_input(arguments.source, codecs, arguments.output.has_value());
  if (arguments.output) io::check_output_format(source.table, *arguments.output, codecs);
  const Input target = reading.get();
  warn(source.warnings);
  warn(target.warnings);

  const Result result = register_with_progress(source, target, arguments);
  std::cout << (arguments.json ? json_report(result) : text_report(result)) << std::flush;
  if (!std::cout) io::reject("cannot write the report");
  warn(write_outputs(arguments, source, target, result, codecs));
  return result.converged ? kConverged : kNotConverged;
}

}  // namespace

int run_program(int count, const char* const* words, const io::Codecs& codecs) {
  std::signal(SIGXFSZ, SIG_IGN);  // A full quota then fails the write, which removes its draft.
  prepare_heap();
  try {
    return run(parse_arguments(count, words), codecs);
  } catch (const std::bad_alloc&) {
    std::cerr << "pcl_concave_align: not enough memory for these clouds\n";
  } catch (const std::exception& error) {
    std::cerr << "pcl_concave_align: " << error.what() << '\n';
  }
  return kBadInput;
}

}  // namespace pcl::concave::program
