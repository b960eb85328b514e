#include "python/watched_run.h"

namespace pcl::concave::python {

void Watch::with_gil(const std::function<void()>& call) {
  const GilAcquired acquired;
  if (raised_) return;
  try {
    if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
    asleep_at_shutdown(call);
  } catch (const std::exception&) {
    raised_ = std::current_exception();
    cancel = true;
  }
}

void Watch::now_and_then(const char* stage, double seconds, const std::function<void()>& call) {
  constexpr double kSecondsBetweenLooks = 0.1;
  if (stage == last_stage_ && seconds < last_seconds_ + kSecondsBetweenLooks) return;
  last_stage_ = stage;
  last_seconds_ = seconds;
  with_gil(call);
}

void Watch::rethrow() const {
  if (raised_) std::rethrow_exception(raised_);
}

void raise_signals() {
  const GilAcquired acquired;
  if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
}

// The run stays on the caller's thread: one of its own would start a new team each time, which doubles a
// short run.
Result register_watched(const CloudView& source, const CloudView& target, Options options,
                        const std::function<void(const Progress&)>& show) {
  Watch watch;
  options.cancel = &watch.cancel;
  if (options.trace)
    options.trace = [&, tell = options.trace](const TraceRecord& record) {
      watch.with_gil([&] { tell(record); });
    };
  options.progress = [&](const Progress& progress) {
    watch.now_and_then(show ? progress.stage : "", progress.seconds, [&] {
      if (show) show(progress);
    });
  };
  const GilReleased released;
  Result result = register_clouds(source, target, options);
  watch.rethrow();
  return result;
}

}  // namespace pcl::concave::python
