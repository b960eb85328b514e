#pragma once

#include "program/json.h"

namespace pcl::concave::program {

/// A join's JSON report, of any version, read back.
struct SavedJoin {
  /// Throws if it is none.
  explicit SavedJoin(const Json& report);

  /// Without what is `needed`, and without the links that were not used.
  JoinResult result;
  std::vector<io::ScanFile> files;
  /// The WKT of its main group, if it has one.
  std::string crs;
};

/// For a key that is missing, or has another type.
[[noreturn]] void reject_report(const Json::exception& error);
/// Throws if the text is no JSON object.
Json parse_report(std::string_view text);
/// That of a pair's report, or of one scan in a join's.
Transform transform_in(const Json& entry);
/// That of a pair's report, if it has one.
std::optional<Deformation> deformation_in(const Json& report);
/// Of the scans in a report, as label_of() would give them.
std::vector<std::string> labels_in(const Json& scans);

}  // namespace pcl::concave::program
