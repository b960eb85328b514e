#pragma once

#include "program/arguments.h"
#include "program/keys.h"

namespace pcl::concave::program {

/// Throws if the output or the plot would replace an input or each other, or cannot be written.
void check_destinations(const Arguments& arguments);

/// The report and the files of one registration. All that it is given must outlive it.
class Outputs {
 public:
  /// Throws if the output cannot hold the source, or the coordinate system is none.
  Outputs(const Arguments& arguments, const Input& source, const Input& target, const io::Codecs& codecs);

  /// Adds what the files say, and the distances if they were asked for.
  PairReport report(Result& result);
  /// Writes the files that were asked for, after report().
  io::Warnings write(const PairReport& report);

 private:
  io::Warnings write_moved(const Result& result);
  /// The source as the result's transform takes it.
  const io::FileGeometry& shape_under(const Result& result);

  const Arguments& arguments_;
  const Input &source_, &target_;
  const io::Codecs& codecs_;
  std::vector<io::LasRecord> system_;
  std::vector<float> distances_;
  std::optional<io::FileGeometry> deformed_;
};

}  // namespace pcl::concave::program
