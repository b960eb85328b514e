// What the programs do with their process and its terminal.

#pragma once

#include <atomic>
#include <functional>
#include <string>

#include "io/point_table.h"

namespace pcl::concave::program {

/// Exit statuses. A run is inconclusive if it has not converged, or has left several groups.
inline constexpr int kSucceeded = 0, kInconclusive = 1, kBadInput = 2;

/// Takes over the process's signals and heap, and calls `run`. What that throws is printed after the
/// program's `name`. Returns the exit status.
int run_as_process(const char* name, const std::function<int()>& run);

/// From now on, the first Ctrl-C sets this flag. A second one ends the program as usual.
const std::atomic<bool>& catch_interrupt();

/// From now on, any Ctrl-C ends the program, and leaves no file half written.
void end_on_interrupt();

void warn(const char* name, const io::Warnings& warnings);

/// Rewrites one line of the terminal, and clears it at the end. Quick runs show nothing.
class ProgressLine {
 public:
  ~ProgressLine();

  static bool has_terminal();
  void show(double seconds, const std::string& line);

 private:
  double last_shown_ = 0;
};

}  // namespace pcl::concave::program
