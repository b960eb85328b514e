#include "io/draft.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <cstring>
#include <random>

#include "io/point_table.h"

namespace pcl::concave::io {
namespace {

std::atomic<const char*> current_draft{nullptr};

}  // namespace

Draft::Draft(const std::filesystem::path& destination)
    : destination_(std::filesystem::weakly_canonical(std::filesystem::absolute(destination))),
      // Threads, and machines that share a folder, may write there at the same time.
      path_(destination_.parent_path() / (".pcl_concave." + std::to_string(getpid()) + '.' +
                                          std::to_string(std::random_device()()) + ".part")),
      descriptor_(open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) reject(destination.string(), ": cannot write there: ", std::strerror(errno));
  current_draft = path_.c_str();
}

Draft::~Draft() {
  close(descriptor_);
  unlink(path_.c_str());
  const char* own = path_.c_str();
  current_draft.compare_exchange_strong(own, nullptr);
}

void Draft::publish() {
  constexpr mode_t kPermissions = 0777;
  if (struct stat replaced{}; stat(destination_.c_str(), &replaced) == 0)
    fchmod(descriptor_, replaced.st_mode & kPermissions);
  // Some file systems have no such thing, and say so with EINVAL.
  if ((fsync(descriptor_) != 0 && errno != EINVAL) || std::rename(path_.c_str(), destination_.c_str()) != 0)
    reject(destination_.string(), ": cannot write: ", std::strerror(errno));
}

void Draft::remove_current() {
  if (const char* path = current_draft) unlink(path);
}

}  // namespace pcl::concave::io
