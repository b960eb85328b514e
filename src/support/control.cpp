#include "support/control.h"

#include <algorithm>

#include "support/team.h"
#include "support/thread_count.h"

namespace pcl::concave {

Control::Control(const Options& options)
    : threads_(usable_threads(options.threads)),
      time_limit_(options.time_limit),
      cancel_(options.cancel),
      progress_(options.progress),
      trace_(options.trace) {}

Control Control::on_one_thread(const std::atomic<bool>* cancel, double time_limit) {
  Options options;
  options.threads = 1;
  options.cancel = cancel;
  options.time_limit = time_limit;
  return Control(options);
}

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

void Control::trace(TraceRecord record) const {
  record.seconds = seconds() - stage_start_;
  trace_(record);
  stage_start_ = seconds();
}

void Control::trace(const char* stage, std::string note) const {
  if (!is_traced()) return;
  TraceRecord record;
  record.stage = stage;
  record.note = std::move(note);
  trace(std::move(record));
}

void Control::repeat_report() const {
  constexpr double kLongestSilence = 0.1;
  if (std::this_thread::get_id() == owner_ && seconds() > last_report_.seconds + kLongestSilence)
    report(last_report_);
}

void Control::keep_threads_for(const std::function<void()>& run) const {
  with_team(threads_, run);
}

void Control::for_each(std::size_t count, const std::function<void(std::size_t)>& task) const {
  if (count > 1 && threads_ > 1) return with_team(threads_, [&] { share_out(count, task); });
  for (std::size_t index = 0; index < count; ++index) task(index);
}

void Control::for_chunks(std::size_t count, std::size_t chunk,
                         const std::function<void(std::size_t, std::size_t)>& task) const {
  for_each((count + chunk - 1) / chunk,
           [&](std::size_t index) { task(index * chunk, std::min(count, (index + 1) * chunk)); });
}

}  // namespace pcl::concave
