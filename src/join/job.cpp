#include "join/job.h"

#include <cstring>
#include <numeric>
#include <stdexcept>
#include <string_view>

namespace pcl::concave {
namespace {

constexpr std::string_view kJobMark = "pcl_concave " PCL_CONCAVE_VERSION " job";
constexpr const char* kForeignJob = "the job is damaged, or another version of pcl_concave made it";

/// Its length, and then its items as they lie in memory.
template <class Item>
void append_list(const std::vector<Item>& items, std::string& bytes) {
  const std::uint64_t count = items.size();
  bytes.append(reinterpret_cast<const char*>(&count), sizeof count);
  bytes.append(reinterpret_cast<const char*>(items.data()), count * sizeof(Item));
}

template <class Item>
std::vector<Item> take_list(std::string_view& bytes) {
  std::uint64_t count = 0;
  if (bytes.size() < sizeof count) throw std::invalid_argument(kForeignJob);
  std::memcpy(&count, bytes.data(), sizeof count);
  bytes.remove_prefix(sizeof count);
  if (count > bytes.size() / sizeof(Item)) throw std::invalid_argument(kForeignJob);
  std::vector<Item> items(count);
  if (count > 0) std::memcpy(static_cast<void*>(items.data()), bytes.data(), count * sizeof(Item));
  bytes.remove_prefix(count * sizeof(Item));
  return items;
}

SharedScan take_scan(std::string_view& bytes) {
  Cloud cloud;
  cloud.points = take_list<Point>(bytes);
  cloud.normals = take_list<Eigen::Vector3f>(bytes);
  cloud.brightness = take_list<float>(bytes);
  for (const Point& viewpoint : take_list<Point>(bytes)) cloud.viewpoint = viewpoint;
  cloud.origin.resize(cloud.size());
  std::iota(cloud.origin.begin(), cloud.origin.end(), 0);
  return std::make_shared<const Scan>(std::move(cloud));
}

}  // namespace

Job::Job(const std::string& bytes) {
  std::string_view rest = bytes;
  if (rest.substr(0, kJobMark.size()) != kJobMark) throw std::invalid_argument(kForeignJob);
  rest.remove_prefix(kJobMark.size());
  settings = take_list<PairSettings>(rest).at(0);
  tasks = take_list<PairTask>(rest);
  while (!rest.empty()) {
    const std::size_t index = take_list<std::size_t>(rest).at(0);
    scans[index] = take_scan(rest);
  }
  for (const PairTask& task : tasks) {
    if (scans.count(task.source) == 0 || scans.count(task.target) == 0)
      throw std::invalid_argument(kForeignJob);
  }
}

std::string Job::pack() const {
  std::string bytes(kJobMark);
  append_list(std::vector{settings}, bytes);
  append_list(tasks, bytes);
  for (const auto& [index, scan] : scans) {
    append_list(std::vector{index}, bytes);
    append_list(scan->points, bytes);
    append_list(scan->normals, bytes);
    append_list(scan->brightness, bytes);
    append_list(scan->viewpoint ? Points{*scan->viewpoint} : Points(), bytes);
  }
  return bytes;
}

std::string pack_outcomes(const std::vector<PairOutcome>& outcomes) {
  std::string bytes;
  append_list(outcomes, bytes);
  return bytes;
}

std::vector<PairOutcome> unpack_outcomes(const std::string& bytes, std::size_t count) {
  if (bytes.size() != sizeof(std::uint64_t) + count * sizeof(PairOutcome)) return {};
  std::string_view rest = bytes;
  return take_list<PairOutcome>(rest);
}

}  // namespace pcl::concave
