#pragma once

#include "program/join_arguments.h"

namespace pcl::concave::program {

/// The options of a join with all that the files of its arguments say, and the names of scans resolved.
struct ResolvedJoin {
  /// `scans` are their labels.
  ResolvedJoin(const JoinArguments& arguments, const std::vector<std::string>& scans,
               const io::Codecs& codecs, io::Warnings& warnings);

  JoinOptions options;
  /// The coordinate system that was named, or else that of the kept join.
  std::vector<io::LasRecord> system;
};

}  // namespace pcl::concave::program
