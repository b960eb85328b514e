#pragma once

#include "io/scan_files.h"
#include "program/input.h"

namespace pcl::concave::program {

/// One scan of a join. A file is read again each time that it is needed.
struct JoinInput {
  /// For messages and plots.
  std::string label() const {
    if (held != nullptr) return held->name;
    return file.path.string() + (file.index ? " (scan " + std::to_string(*file.index) + ")" : "");
  }

  io::PointTable table(const io::Codecs& codecs, io::Need need) const {
    return held != nullptr ? held->table : file.read(codecs, need);
  }

  io::ScanFile file;
  /// A cloud that is in memory already, which the caller owns.
  const Input* held = nullptr;
};
using JoinInputs = std::vector<JoinInput>;

}  // namespace pcl::concave::program
