#include "program/console.h"

#include <unistd.h>

#include <csignal>
#include <iostream>

#include "program/heap.h"

namespace pcl::concave::program {
namespace {

constexpr const char* kClearLine = "\r\x1B[K";

std::atomic<bool> interrupted{false};

}  // namespace

int run_as_process(const char* name, const std::function<int()>& run) {
  std::signal(SIGXFSZ, SIG_IGN);  // A full quota then fails the write, which removes its draft.
  prepare_heap();
  try {
    return run();
  } catch (const std::bad_alloc&) {
    std::cerr << name << ": not enough memory for these clouds\n";
  } catch (const std::exception& error) {
    std::cerr << name << ": " << error.what() << '\n';
  }
  return kBadInput;
}

const std::atomic<bool>& catch_interrupt() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
  return interrupted;
}

void print_report(const std::string& report) {
  std::cout << report << std::flush;
  if (!std::cout) io::reject("cannot write the report");
}

void warn(const char* name, const io::Warnings& warnings) {
  for (const std::string& warning : warnings) std::cerr << name << ": warning: " << warning << '\n';
}

ProgressLine::~ProgressLine() {
  if (last_shown_ > 0) std::cerr << kClearLine;
}

bool ProgressLine::has_terminal() {
  return isatty(STDERR_FILENO) != 0;
}

void ProgressLine::show(double seconds, const std::string& line) {
  constexpr double kInterval = 0.2;
  if (seconds < last_shown_ + kInterval) return;
  last_shown_ = seconds;
  std::cerr << kClearLine << line;
}

}  // namespace pcl::concave::program
