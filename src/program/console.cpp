#include "program/console.h"

#include <unistd.h>

#include <csignal>
#include <iostream>

#include "io/draft.h"
#include "program/heap.h"

namespace pcl::concave::program {
namespace {

constexpr const char* kClearLine = "\r\x1B[K";

std::atomic<bool> interrupted{false};

/// A signal that the parent ignores, as a shell does for a job in the background, stays ignored.
void handle(int signal, void (*handler)(int)) {
  struct sigaction action {};
  if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) return;
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

void end_by(int signal) {
  io::Draft::remove_current();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

int status_of(const char* name, const std::function<int()>& run) {
  try {
    const int status = run();
    if (!std::cout) io::reject("cannot write the report");
    return status;
  } catch (const std::bad_alloc&) {
    std::cerr << name << ": not enough memory for these clouds\n";
  } catch (const std::exception& error) {
    std::cerr << name << ": " << error.what() << '\n';
  }
  return kBadInput;
}

}  // namespace

int run_as_process(const char* name, const std::function<int()>& run) {
  // A full quota or a closed pipe then only fails that write.
  for (const int signal : {SIGXFSZ, SIGPIPE}) std::signal(signal, SIG_IGN);
  for (const int signal : {SIGTERM, SIGHUP}) handle(signal, end_by);
  prepare_heap();
  const int status = status_of(name, run);
  // A shell leaves its loop only if the program dies of the signal.
  if (interrupted) end_by(SIGINT);
  return status;
}

const std::atomic<bool>& catch_interrupt() {
  handle(SIGINT, [](int signal) {
    if (interrupted.exchange(true)) end_by(signal);
  });
  return interrupted;
}

void end_on_interrupt() {
  handle(SIGINT, end_by);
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
