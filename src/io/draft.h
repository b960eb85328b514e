#pragma once

#include <filesystem>

namespace pcl::concave::io {

/// A hidden file beside a destination, which either takes its place whole or is removed.
class Draft {
 public:
  /// Throws std::invalid_argument if it cannot be made.
  explicit Draft(const std::filesystem::path& destination);
  Draft(const Draft&) = delete;
  ~Draft();

  const std::filesystem::path& path() const { return path_; }
  /// Puts it on the disk, with the mode of any file that it replaces.
  void publish();

  /// For a signal handler that is about to end the process. It knows of one draft at a time.
  static void remove_current();

 private:
  std::filesystem::path destination_, path_;
  int descriptor_;
};

}  // namespace pcl::concave::io
