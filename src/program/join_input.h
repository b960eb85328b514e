#pragma once

#include "program/input.h"
#include "program/scan_names.h"

namespace pcl::concave::program {

/// One scan of a join. A file is read again each time that it is needed.
struct JoinInput {
  /// For messages and plots.
  std::string label() const { return held != nullptr ? held->name : label_of(file); }

  io::PointTable table(const io::Codecs& codecs, io::Need need) const {
    return held != nullptr ? held->table : file.read(codecs, need);
  }

  io::ScanFile file;
  /// A cloud that is in memory already, which the caller owns.
  const Input* held = nullptr;
};
using JoinInputs = std::vector<JoinInput>;

}  // namespace pcl::concave::program
