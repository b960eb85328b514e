#include "join/job.h"

#include <numeric>

#include "join/packing.h"

namespace pcl::concave {
namespace {

constexpr std::string_view kJobMark = "pcl_concave " PCL_CONCAVE_VERSION " job";

/// Nothing is lost by the floats, since the store has rounded the points.
struct PackedScan {
  PackedScan() = default;
  PackedScan(std::size_t scan_index, const Scan& scan)
      : index(scan_index), normals(scan.normals), brightness(scan.brightness), viewpoint(scan.viewpoint) {
    points.reserve(scan.size());
    for (const Point& point : scan.points) points.emplace_back(point.cast<float>());
  }

  SharedScan unpacked() const {
    Cloud cloud;
    for (const Eigen::Vector3f& point : points) cloud.points.emplace_back(point.cast<double>());
    cloud.normals = normals, cloud.brightness = brightness, cloud.viewpoint = viewpoint;
    cloud.origin.resize(cloud.size());
    std::iota(cloud.origin.begin(), cloud.origin.end(), 0);
    return std::make_shared<const Scan>(std::move(cloud));
  }

  template <class Self, class Visit>
  static void each_part(Self& self, Visit& visit) {
    visit(self.index, self.points, self.normals, self.brightness, self.viewpoint);
  }

  std::size_t index = 0;
  std::vector<Eigen::Vector3f> points, normals;
  std::vector<float> brightness;
  std::optional<Point> viewpoint;
};

std::size_t packed_size(const Scan& scan) {
  return sizeof(float) * (3 * scan.size() + 3 * scan.normals.size() + scan.brightness.size());
}

}  // namespace

std::string JobAnswer::pack() const {
  Packer packer;
  packer(outcomes, sketches);
  return std::move(packer.bytes);
}

Job::Job(const std::string& bytes) {
  if (bytes.compare(0, kJobMark.size(), kJobMark) != 0) throw std::invalid_argument(kForeignJob);
  std::vector<PackedScan> packed;
  Unpacker(std::string_view(bytes).substr(kJobMark.size()))(settings, tasks, sketched, packed);
  for (const PackedScan& scan : packed) scans[scan.index] = scan.unpacked();
  std::vector<std::size_t> needed = sketched;
  for (const PairTask& task : tasks) needed.insert(needed.end(), {task.source, task.target});
  for (const std::size_t index : needed) {
    if (scans.count(index) == 0) throw std::invalid_argument(kForeignJob);
  }
}

bool Job::add_scans(const std::map<std::size_t, SharedScan>& more) {
  // A job must prepare its scans anew, which several tasks should share. Schedulers are slow with large
  // messages.
  constexpr std::size_t kMostWork = 8, kMostBytes = 9'500'000;
  std::map<std::size_t, SharedScan> all = scans;
  all.insert(more.begin(), more.end());
  std::size_t bytes = 0;
  for (const auto& [index, scan] : all) bytes += packed_size(*scan);
  if (bytes > kMostBytes || tasks.size() + sketched.size() >= kMostWork) return false;
  scans = std::move(all);
  return true;
}

std::string Job::pack() const {
  std::vector<PackedScan> packed;
  packed.reserve(scans.size());
  for (const auto& [index, scan] : scans) packed.emplace_back(index, *scan);
  Packer packer{std::string(kJobMark)};
  packer(settings, tasks, sketched, packed);
  return std::move(packer.bytes);
}

JobAnswer Job::run() const {
  JobAnswer answer;
  for (const PairTask& task : tasks) {
    answer.outcomes.push_back(run_pair_task(task, scans.at(task.source), scans.at(task.target), settings,
                                            Control::on_one_thread()));
  }
  for (const std::size_t index : sketched) answer.sketches.emplace_back(scans.at(index));
  return answer;
}

std::optional<JobAnswer> Job::unpack_answer(const std::string& bytes) const {
  JobAnswer answer;
  try {
    Unpacker{bytes}(answer.outcomes, answer.sketches);
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
  if (answer.outcomes.size() != tasks.size() || answer.sketches.size() != sketched.size())
    return std::nullopt;
  return answer;
}

}  // namespace pcl::concave
