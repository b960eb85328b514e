#include "support/control.h"

#include <omp.h>
#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <exception>
#include <mutex>

#include "support/step_aside.h"

namespace pcl::concave {
namespace {

// OpenMP ends the process when it cannot start a thread, so absurd requests are trimmed.
constexpr int kMaxThreadsPerCore = 8;

/// A forked child has none of its parent's threads, but GCC's OpenMP would wait for them for ever. So the
/// thread that forks first dismisses its idle team, whoever started it. Both processes start a new one when
/// they need it.
[[maybe_unused]] const int kForkHandler =
    pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);

}  // namespace

Control::Control(const Options& options)
    : threads_(std::min(options.threads > 0 ? options.threads : omp_get_max_threads(),
                        kMaxThreadsPerCore * omp_get_num_procs())),
      time_limit_(options.time_limit),
      cancel_(options.cancel),
      progress_(options.progress) {}

double Control::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

std::optional<Stop> Control::interruption() const {
  if (progress_) repeat_report();
  if (cancel_ != nullptr && cancel_->load()) cancelled_ = true;
  if (cancelled_) return Stop::Cancelled;
  if (seconds() >= time_limit_) return Stop::TimeLimit;
  return std::nullopt;
}

void Control::report(Progress progress) const {
  if (!progress_) return;
  progress.seconds = seconds();
  last_report_ = progress;
  progress_(progress);
}

void Control::repeat_report() const {
  constexpr double kLongestSilence = 0.1;
  if (std::this_thread::get_id() == owner_ && seconds() > last_report_.seconds + kLongestSilence)
    report(last_report_);
}

void Control::for_each(std::size_t count, const std::function<void(std::size_t)>& task) const {
  if (count < 2 || threads_ < 2 || omp_in_parallel() != 0) {
    for (std::size_t index = 0; index < count; ++index) task(index);
    return;
  }
  std::exception_ptr failure;
  std::mutex failure_lock;
  const int leaders_processor = sched_getcpu();
#pragma omp parallel num_threads(threads_)
  {
    if (omp_get_thread_num() > 0) step_aside(leaders_processor);
#pragma omp for schedule(dynamic) nowait
    for (std::size_t index = 0; index < count; ++index) {
      try {
        task(index);
      } catch (...) {
        const std::lock_guard<std::mutex> lock(failure_lock);
        if (!failure) failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

void Control::for_chunks(std::size_t count, std::size_t chunk,
                         const std::function<void(std::size_t, std::size_t)>& task) const {
  for_each((count + chunk - 1) / chunk,
           [&](std::size_t index) { task(index * chunk, std::min(count, (index + 1) * chunk)); });
}

}  // namespace pcl::concave
