#include <pcl/concave/register_clouds.h>
#include <unistd.h>

#include <csignal>
#include <future>
#include <iostream>

#include "io/file_geometry.h"
#include "io/move_table.h"
#include "io/plot.h"
#include "program/arguments.h"
#include "program/heap.h"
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

Result register_with_progress(const io::FileGeometry& source, const io::FileGeometry& target,
                              Options options) {
  ProgressLine line;
  if (isatty(STDERR_FILENO) != 0) options.progress = [&](const Progress& progress) { line.show(progress); };
  options.cancel = &interrupted;
  catch_interrupt();
  return register_clouds(source.view(), target.view(), options);
}

void warn_of_lost_faces(const io::Path& path, const io::Faces& faces) {
  if (!faces.fault.empty())
    std::cerr << "pcl_concave_align: " << path.string() << ": " << faces.fault
              << ", so only the vertices are matched\n";
}

void check_destinations(const Arguments& arguments) {
  std::vector<io::Path> taken = arguments.inputs;
  for (const auto& path : {arguments.output, arguments.plot}) {
    if (!path) continue;
    io::check_destination(*path, taken);
    taken.push_back(*path);
  }
  if (arguments.plot && io::extension_of(*arguments.plot) != ".svg") {
    io::reject(arguments.plot->string(), ": the plot is SVG, so its name must end in .svg");
  }
}

int run(const Arguments& arguments) {
  if (!arguments.notice.empty()) {
    std::cout << arguments.notice;
    return kConverged;
  }
  check_destinations(arguments);
  auto reading = std::async(arguments.options.threads == 1 ? std::launch::deferred : std::launch::async,
                            [&] { return io::FileGeometry(io::read_points(arguments.target)); });
  io::PointTable table = io::read_points(arguments.source);
  if (arguments.output) io::check_output_format(table, *arguments.output);
  const io::FileGeometry source(table), target = reading.get();
  warn_of_lost_faces(arguments.source, source.faces);
  warn_of_lost_faces(arguments.target, target.faces);

  const Result result = register_with_progress(source, target, arguments.options);
  std::cout << (arguments.json ? json_report(result) : text_report(result)) << std::flush;
  if (!std::cout) io::reject("cannot write the report");
  if (arguments.output) {
    for (const std::string& warning :
         io::write_points(io::moved(std::move(table), result.transform), *arguments.output))
      std::cerr << "pcl_concave_align: " << warning << '\n';
  }
  if (arguments.plot) {
    io::write_whole(*arguments.plot, [&](std::ostream& out) {
      io::draw_plot({arguments.source.filename().string(), source.xyz},
                    {arguments.target.filename().string(), target.xyz}, result, out);
    });
  }
  return result.converged ? kConverged : kNotConverged;
}

}  // namespace
}  // namespace pcl::concave::program

int main(int count, char** words) {
  namespace program = pcl::concave::program;
  std::signal(SIGXFSZ, SIG_IGN);  // A full quota then fails the write, which removes its draft.
  program::prepare_heap();
  try {
    return program::run(program::parse_arguments(count, words));
  } catch (const std::bad_alloc&) {
    std::cerr << "pcl_concave_align: not enough memory for these clouds\n";
  } catch (const std::exception& error) {
    std::cerr << "pcl_concave_align: " << error.what() << '\n';
  }
  return program::kBadInput;
}
