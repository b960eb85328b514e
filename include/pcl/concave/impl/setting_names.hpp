#pragma once

// Lets each front end name its own settings in Result::reason. Not part of the public interface.

#include <string>
#include <string_view>
#include <utility>

namespace pcl::concave::detail {

/// How a user allows a mirror image, and any scale.
struct SettingNames {
  std::string_view allow_mirror, any_scale;
};

inline constexpr SettingNames kOptionNames{"Options::allow_mirror",
                                           "Model::Similarity with Options::any_scale"};

/// The library's `reason`, with these names in place of its own.
inline std::string with_names(std::string reason, const SettingNames& names) {
  for (const auto& [own, other] : {std::pair(kOptionNames.allow_mirror, names.allow_mirror),
                                   std::pair(kOptionNames.any_scale, names.any_scale)}) {
    if (const std::size_t at = reason.find(own); at != std::string::npos)
      reason.replace(at, own.size(), other);
  }
  return reason;
}

}  // namespace pcl::concave::detail
