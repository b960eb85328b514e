#pragma once

#include "program/join_arguments.h"
#include "program/keys.h"

namespace pcl::concave::program {

/// What a join learns of one scan's file as it reads it.
struct ScanFacts {
  std::vector<io::LasRecord> coordinate_system;
  /// The numbers that it takes in a merged cloud. A model that is joined again has one for each of its scans.
  std::size_t numbers = 1;
};

struct JoinedFiles {
  NamedJoin named(const JoinInputs& scans) const;

  JoinResult result;
  std::vector<ScanFacts> facts;
  /// The coordinate system of each group.
  std::vector<std::vector<io::LasRecord>> systems;
};

/// The warnings say what the outputs lack.
io::Warnings write_outputs(const JoinArguments& arguments, const JoinInputs& scans, const JoinedFiles& joined,
                           const io::Codecs& codecs);

}  // namespace pcl::concave::program
