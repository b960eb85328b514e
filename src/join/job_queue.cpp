#include "join/job_queue.h"

namespace pcl::concave {

Job& JobQueue::job_for(const std::map<std::size_t, SharedScan>& scans) {
  // All jobs of a batch are in memory at once.
  constexpr std::size_t kJobsPerBatch = 64;
  if (!jobs_.empty() && jobs_.back().add_scans(scans)) return jobs_.back();
  seal();
  if (jobs_.size() == kJobsPerBatch) flush();
  Job& job = jobs_.emplace_back();
  job.settings = settings_, job.scans = scans;
  return job;
}

void JobQueue::seal() {
  if (packed_.size() == jobs_.size()) return;
  packed_.push_back(jobs_.back().pack());
  jobs_.back().scans.clear();
}

void JobQueue::flush() {
  if (jobs_.empty()) return;
  seal();
  const std::vector<std::string> answers = options_.run_jobs(packed_);
  for (std::size_t at = 0; at < std::min(jobs_.size(), answers.size()); ++at) {
    if (std::optional<JobAnswer> answer = jobs_[at].unpack_answer(answers[at])) receive_(jobs_[at], *answer);
  }
  jobs_.clear(), packed_.clear();
}

}  // namespace pcl::concave
