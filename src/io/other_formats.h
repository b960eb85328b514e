#pragma once

#include <string_view>

namespace pcl::concave::io {

/// A format that only the Python package reads.
struct OtherFormat {
  std::string_view extension;
  const char* name;
  /// The function of pcl_concave._readers, and the extra that installs what it needs.
  const char *reader, *extra;
};

/// Null unless the file's start or its lower-case extension shows such a format.
const OtherFormat* other_format_of(std::string_view bytes, std::string_view extension);

/// Throws, with what to do instead, for such a format and for those that nothing here reads.
void refuse_other_formats(std::string_view bytes, std::string_view extension);

}  // namespace pcl::concave::io
