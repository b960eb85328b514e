#include "support/team.h"

#include <omp.h>
#include <pthread.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <utility>

namespace pcl::concave {
namespace {

/// A forked child has none of its parent's threads, but GCC's OpenMP would wait for them for ever. So the
/// thread that forks first dismisses its idle team, whoever started it. Both processes start a new one when
/// they need it.
[[maybe_unused]] const int kForkHandler =
    pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);

/// Lets threads wait for a condition on atomic variables. Whoever makes it true then rings.
class Bell {
 public:
  template <class Condition>
  void wait_until(const Condition& holds) {
    // A few times what it takes to wake a thread.
    constexpr std::chrono::microseconds kLongestSpin(200);
    const auto until = std::chrono::steady_clock::now() + kLongestSpin;
    while (std::chrono::steady_clock::now() < until) {
      if (holds()) return;
    }
    std::unique_lock<std::mutex> lock(mutex_);
    ++sleepers_;
    rung_.wait(lock, holds);
    --sleepers_;
  }

  void ring() {
    if (sleepers_ == 0) return;
    // Once the lock is free, no sleeper is between its test and its sleep.
    { const std::lock_guard<std::mutex> lock(mutex_); }
    rung_.notify_all();
  }

 private:
  std::atomic<int> sleepers_{0};
  std::mutex mutex_;
  std::condition_variable rung_;
};

struct SharedLoop {
  void work() {
    for (std::size_t index = next++; index < count; index = next++) {
      try {
        task(index);
      } catch (...) {
        if (!failed.exchange(true)) failure = std::current_exception();
      }
    }
  }

  std::size_t count;
  const std::function<void(std::size_t)>& task;
  std::atomic<std::size_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure{};
};

class Team {
 public:
  /// Returns once the loop is done, and no helper looks at it any more.
  void lead(SharedLoop& loop) {
    loop_ = &loop;
    call();
    loop.work();
    loop_ = nullptr;
    left_.wait_until([&] { return helping_ == 0; });
  }

  void help() {
    for (std::size_t answered = 0;;) {
      called_.wait_until([&] { return calls_ != answered; });
      answered = calls_;
      if (dismissed_) return;
      ++helping_;
      if (SharedLoop* loop = loop_) loop->work();
      if (--helping_ == 0) left_.ring();
    }
  }

  void dismiss() {
    dismissed_ = true;
    call();
  }

 private:
  void call() {
    ++calls_;
    called_.ring();
  }

  std::atomic<SharedLoop*> loop_{nullptr};
  std::atomic<std::size_t> calls_{0};
  std::atomic<int> helping_{0};
  std::atomic<bool> dismissed_{false};
  Bell called_, left_;
};

/// The team that this thread leads, while that has no loop.
thread_local Team* idle_team = nullptr;

}  // namespace

void with_team(int threads, const std::function<void()>& lead) {
  if (threads < 2 || omp_in_parallel() != 0) return lead();
  Team team;
  std::exception_ptr failure;
#pragma omp parallel num_threads(threads)
  if (omp_get_thread_num() > 0) {
    team.help();
  } else {
    Team* const outer = std::exchange(idle_team, &team);
    try {
      lead();
    } catch (...) {
      failure = std::current_exception();
    }
    idle_team = outer;
    team.dismiss();
  }
  if (failure) std::rethrow_exception(failure);
}

void share_out(std::size_t count, const std::function<void(std::size_t)>& task) {
  if (idle_team == nullptr) {
    for (std::size_t index = 0; index < count; ++index) task(index);
    return;
  }
  SharedLoop loop{count, task};
  Team* const team = std::exchange(idle_team, nullptr);
  team->lead(loop);
  idle_team = team;
  if (loop.failure) std::rethrow_exception(loop.failure);
}

}  // namespace pcl::concave
