#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace pcl::concave::io {

/// The columns of x, y and z, or -1 where there is none.
using AxisColumns = std::array<int, 3>;

inline constexpr const char* kColumnsAdvice = "choose the columns with --columns";

struct NamedAxes {
  AxisColumns columns = {-1, -1, -1};
  /// Whether there was no other choice to make.
  bool is_obvious = true;
  /// Why the names can be read two ways, if they can.
  std::string ambiguity;
};

/// Chooses by what the names mean. `holds_numbers` says which columns could be coordinates.
NamedAxes axes_by_name(const std::vector<std::string>& names, const std::vector<bool>& holds_numbers);

/// The caller's choice: two or three names, or numbers from 1, with commas between. Throws for any other.
AxisColumns chosen_axes(std::string_view choice, const std::vector<std::string>& names, std::size_t columns);

}  // namespace pcl::concave::io
