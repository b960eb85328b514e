#pragma once

#include <pcl/concave/options.h>

#include <algorithm>

#include "io/point_table.h"
#include "io/text_scanner.h"

namespace pcl::concave::program {

// What users call the values of each enumeration, in its order.
inline std::vector<std::string> names_of(Model /*kind*/) {
  return {"rigid", "similarity", "affine", "axis-scale", "yaw"};
}
inline std::vector<std::string> names_of(Search /*kind*/) {
  return {"auto", "simplicial", "certified"};
}
inline std::vector<std::string> names_of(Backend /*kind*/) {
  return {"auto", "cpu", "cuda"};
}
inline std::vector<std::string> names_of(Bound /*kind*/) {
  return {"fast", "lp"};
}

/// Throws, with the name of the `setting`, unless the text names a value.
template <class Enum>
Enum choice_named(const std::string& text, const std::string& setting) {
  const std::vector<std::string> names = names_of(Enum());
  const auto found = std::find(names.begin(), names.end(), text);
  if (found != names.end()) return static_cast<Enum>(found - names.begin());
  std::string list;
  for (const std::string& name : names) list += (list.empty() ? "" : ", ") + name;
  io::reject(setting, " takes one of ", list, "; not ", io::excerpt(text));
}

}  // namespace pcl::concave::program
