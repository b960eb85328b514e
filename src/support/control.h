#pragma once

#include <pcl/concave/options.h>
#include <pcl/concave/result.h>
#include <pcl/concave/trace.h>

#include <atomic>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <thread>

namespace pcl::concave {

/// What every stage of one run shares: its threads, its clock and the caller's ways to watch and stop it.
class Control {
 public:
  explicit Control(const Options& options = {});

  /// For one of many tasks that run side by side.
  static Control on_one_thread(const std::atomic<bool>* cancel = nullptr, double time_limit = HUGE_VAL);

  double seconds() const;

  /// Why the run must end now, if it must. Safe on any thread, and once set it stays set.
  std::optional<Stop> interruption() const;
  bool interrupted() const { return interruption().has_value(); }

  void report(Progress progress) const;

  bool is_traced() const { return trace_ != nullptr; }
  /// Hands on a record, as that of a stage which began when the last one was handed on.
  void trace(TraceRecord record) const;
  /// The same for a stage that ranks no poses, if the run is traced.
  void trace(const char* stage, std::string note) const;

  /// Calls `run`, whose loops then need not each gather the threads anew.
  void keep_threads_for(const std::function<void()>& run) const;

  /// Calls `task` for 0 to count - 1 on the run's threads, and rethrows the first exception.
  /// Each task must write only its own output, so that the answer is the same on any number of threads.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& task) const;

  /// The same for short tasks, handed out as ranges [begin, end) of `chunk`.
  void for_chunks(std::size_t count, std::size_t chunk,
                  const std::function<void(std::size_t, std::size_t)>& task) const;

 private:
  /// Keeps the caller informed during long steps, which all ask whether they are interrupted.
  void repeat_report() const;

  int threads_;
  double time_limit_;
  const std::atomic<bool>* cancel_;
  mutable std::atomic<bool> cancelled_{false};
  std::function<void(const Progress&)> progress_;
  std::function<void(const TraceRecord&)> trace_;
  std::thread::id owner_ = std::this_thread::get_id();
  /// Only the owner uses these.
  mutable double stage_start_ = 0;
  mutable Progress last_report_{"seeding"};
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace pcl::concave
