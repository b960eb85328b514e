#include "python/watched_run.h"

#include <nanobind/nanobind.h>

#include <future>
#include <mutex>
#include <string_view>
#include <utility>

namespace pcl::concave::python {
namespace {

namespace nb = nanobind;

constexpr std::chrono::duration<double> kWatchInterval(0.1);

/// Passes on each change of stage, and otherwise a few snapshots a second.
class ProgressQueue {
 public:
  void add(const Progress& progress) {
    if (std::string_view(progress.stage) == last_.stage &&
        progress.seconds < last_.seconds + kWatchInterval.count())
      return;
    last_ = progress;
    const std::lock_guard<std::mutex> lock(mutex_);
    waiting_.push_back(progress);
  }

  std::vector<Progress> take() {
    const std::lock_guard<std::mutex> lock(mutex_);
    return std::exchange(waiting_, {});
  }

 private:
  Progress last_;
  std::mutex mutex_;
  std::vector<Progress> waiting_;
};

}  // namespace

Result register_watched(const CloudView& source, const CloudView& target, Options options,
                        const std::function<void(const Progress&)>& show) {
  std::atomic<bool> cancel{false};
  ProgressQueue queue;
  options.cancel = &cancel;
  if (show) options.progress = [&](const Progress& progress) { queue.add(progress); };
  const nb::gil_scoped_release released;
  std::future<Result> run =
      std::async(std::launch::async, [&] { return register_clouds(source, target, options); });
  try {
    for (bool done = false; !done;) {
      done = run.wait_for(kWatchInterval) == std::future_status::ready;
      const nb::gil_scoped_acquire acquired;
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      for (const Progress& progress : queue.take()) show(progress);
    }
  } catch (...) {
    cancel = true;  // The future waits for the run to end.
    throw;
  }
  return run.get();
}

}  // namespace pcl::concave::python
