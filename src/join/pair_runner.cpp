#include "join/pair_runner.h"

#include "join/job_queue.h"
#include "join/pair_order.h"

namespace pcl::concave {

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
  const auto count = [&](const PairTask& task) { searches_ += task.kind == PairTask::Kind::Fit ? 0 : 1; };

  std::map<ScanPair, PairOutcome> answered;
  JobQueue queue(options_, settings_, [&](const Job& job, const JobAnswer& answer) {
    for (std::size_t at = 0; at < job.tasks.size(); ++at) {
      answered[{job.tasks[at].source, job.tasks[at].target}] = answer.outcomes[at];
      count(job.tasks[at]);
    }
  });
  for (std::size_t at = 0; options_.run_jobs && at < order.size() && !control_.interrupted(); ++at) {
    const PairTask& task = tasks[order[at]];
    const SharedScan source = scan_at(task.source), target = scan_at(task.target);
    if (source && target) queue.job_for({{task.source, source}, {task.target, target}}).tasks.push_back(task);
  }
  if (!control_.interrupted()) queue.flush();

  std::vector<PairOutcome> outcomes(tasks.size());
  control_.for_each(order.size(), [&](std::size_t at) {
    const PairTask& task = tasks[order[at]];
    if (const auto known = answered.find(pairs[order[at]]); known != answered.end()) {
      outcomes[order[at]] = known->second;
    } else if (!control_.interrupted()) {
      outcomes[order[at]] = run(task, scan_at(task.source), scan_at(task.target));
      count(task);
    }
  });
  return outcomes;
}

std::vector<std::unique_ptr<const Sketch>> PairRunner::sketch_elsewhere(
    std::atomic<std::size_t>& done) const {
  std::vector<std::unique_ptr<const Sketch>> sketches(store_.size());
  JobQueue queue(options_, settings_, [&](const Job& job, JobAnswer& answer) {
    for (std::size_t at = 0; at < job.sketched.size(); ++at)
      sketches[job.sketched[at]] = std::make_unique<const Sketch>(std::move(answer.sketches[at]));
    done += job.sketched.size();
  });
  for (std::size_t index = 0; options_.run_jobs && index < store_.size() && !control_.interrupted();
       ++index) {
    if (const SharedScan scan = scan_at(index)) queue.job_for({{index, scan}}).sketched.push_back(index);
  }
  if (!control_.interrupted()) queue.flush();
  return sketches;
}

}  // namespace pcl::concave
