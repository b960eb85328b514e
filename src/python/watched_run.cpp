#include "python/watched_run.h"

#include <nanobind/nanobind.h>

#include <exception>
#include <string_view>

namespace pcl::concave::python {

// The run stays on the caller's thread: one of its own would start a new team each time, which doubles a
// short run.
Result register_watched(const CloudView& source, const CloudView& target, Options options,
                        const std::function<void(const Progress&)>& show) {
  constexpr double kSecondsBetweenLooks = 0.1;
  std::atomic<bool> cancel{false};
  std::exception_ptr raised;
  Progress last;
  options.cancel = &cancel;
  const auto with_gil = [&](const auto& call) {
    if (raised) return;
    const nanobind::gil_scoped_acquire acquired;
    try {
      if (PyErr_CheckSignals() != 0) throw nanobind::python_error();
      call();
    } catch (const std::exception&) {
      raised = std::current_exception();
      cancel = true;
    }
  };
  if (options.trace)
    options.trace = [&, tell = options.trace](const TraceRecord& record) { with_gil([&] { tell(record); }); };
  options.progress = [&](const Progress& progress) {
    const bool is_news = show && std::string_view(progress.stage) != last.stage;
    if (!is_news && progress.seconds < last.seconds + kSecondsBetweenLooks) return;
    last = progress;
    with_gil([&] {
      if (show) show(progress);
    });
  };
  const nanobind::gil_scoped_release released;
  Result result = register_clouds(source, target, options);
  if (raised) std::rethrow_exception(raised);
  return result;
}

}  // namespace pcl::concave::python
