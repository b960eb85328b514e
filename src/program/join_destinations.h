#pragma once

#include "program/join_arguments.h"
#include "program/join_input.h"

namespace pcl::concave::program {

/// Where a join's outputs go. It never lets one replace an input or another output.
class JoinDestinations {
 public:
  /// Throws if the arguments name a place that cannot be written, or one that would mix two joins' frames.
  JoinDestinations(const JoinArguments& arguments, const JoinInputs& scans, const io::Codecs& codecs);

  /// Whether each scan gets a file of its own.
  bool is_folder() const { return is_folder_; }
  /// Within a folder, each scan keeps its name, and its format if that can be written.
  const io::Path& name_of(std::size_t scan) const { return names_[scan]; }
  /// Beside or within `output`, for what must not be taken for the model: "group_1", or "partial".
  io::Path apart_from(const io::Path& output, const std::string& label) const;
  /// The files that are there, and that the same command might have written.
  std::vector<io::Path> earlier_outputs() const;

  void check(const io::Path& path) const;

 private:
  void add_earlier_outputs(const io::Path& folder, std::vector<io::Path>& found) const;
  bool is_input(const io::Path& path) const;

  std::optional<io::Path> output_;
  bool is_folder_ = false;
  std::vector<io::Path> inputs_, others_, names_;
};

}  // namespace pcl::concave::program
