#include "join/pair_runner.h"

#include <algorithm>

#include "join/job.h"
#include "join/pair_order.h"

namespace pcl::concave {
namespace {

/// A job must prepare its scans anew, which several tasks should share. All jobs of a batch are in memory at
/// once.
constexpr std::size_t kTasksPerJob = 8, kJobsPerBatch = 64;

}  // namespace

SharedScan PairRunner::scan_at(std::size_t index) const {
  try {
    return store_.get(index);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception&) {
    return nullptr;
  }
}

PairOutcome PairRunner::run(const PairTask& task, const SharedScan& source, const SharedScan& target) const {
  if (!source || !target || control_.interrupted()) return {};
  return run_pair_task(task, source, target, settings_,
                       Control::on_one_thread(options_.cancel, options_.time_limit - control_.seconds()));
}

std::vector<PairOutcome> PairRunner::run(const std::vector<PairTask>& tasks) {
  std::vector<ScanPair> pairs;
  pairs.reserve(tasks.size());
  for (const PairTask& task : tasks) pairs.emplace_back(task.source, task.target);
  const std::vector<std::size_t> order = order_for_cache(pairs, store_.size(), options_.cache);
  std::vector<PairTask> ordered;
  ordered.reserve(tasks.size());
  for (const std::size_t task : order) ordered.push_back(tasks[task]);
  const std::vector<PairOutcome> found = run_in_order(ordered);
  std::vector<PairOutcome> outcomes(tasks.size());
  for (std::size_t at = 0; at < order.size(); ++at) outcomes[order[at]] = found[at];
  return outcomes;
}

std::vector<PairOutcome> PairRunner::run_in_order(const std::vector<PairTask>& tasks) {
  std::vector<std::optional<PairOutcome>> answered(tasks.size());
  std::vector<PairOutcome> outcomes(tasks.size());
  const std::size_t batch = options_.run_jobs ? kTasksPerJob * kJobsPerBatch : tasks.size();
  for (std::size_t begin = 0; begin < tasks.size() && !control_.interrupted(); begin += batch) {
    const std::size_t end = std::min(tasks.size(), begin + batch);
    if (options_.run_jobs) run_elsewhere(tasks, begin, end, answered);
    control_.for_each(end - begin, [&](std::size_t offset) {
      const std::size_t at = begin + offset;
      if (!answered[at] && control_.interrupted()) return;
      outcomes[at] =
          answered[at] ? *answered[at] : run(tasks[at], scan_at(tasks[at].source), scan_at(tasks[at].target));
      if (tasks[at].kind != PairTask::Kind::Fit) ++searches_;
    });
  }
  return outcomes;
}

void PairRunner::run_elsewhere(const std::vector<PairTask>& tasks, std::size_t begin, std::size_t end,
                               std::vector<std::optional<PairOutcome>>& outcomes) const {
  std::vector<std::string> jobs;
  std::vector<std::vector<std::size_t>> contents;
  for (std::size_t at = begin; at < end && !control_.interrupted();) {
    Job job;
    job.settings = settings_;
    contents.emplace_back();
    for (; at < end && job.tasks.size() < kTasksPerJob; ++at) {
      const SharedScan source = scan_at(tasks[at].source), target = scan_at(tasks[at].target);
      if (!source || !target) continue;
      job.scans.insert({{tasks[at].source, source}, {tasks[at].target, target}});
      job.tasks.push_back(tasks[at]);
      contents.back().push_back(at);
    }
    jobs.push_back(job.pack());
  }
  const std::vector<std::string> answers = options_.run_jobs(jobs);
  for (std::size_t job = 0; job < std::min(jobs.size(), answers.size()); ++job) {
    const std::vector<PairOutcome> found = unpack_outcomes(answers[job], contents[job].size());
    for (std::size_t at = 0; at < found.size(); ++at) outcomes[contents[job][at]] = found[at];
  }
}

}  // namespace pcl::concave
