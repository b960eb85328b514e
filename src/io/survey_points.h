// The files of marks and of control points. Each function throws std::invalid_argument with the line and the
// cause.

#pragma once

#include <pcl/concave/join_clouds.h>

#include <string_view>

namespace pcl::concave::io {

/// A mark whose scan is known only by its name.
struct NamedMark {
  std::string scan;
  MarkedPoint mark;
};

std::vector<NamedMark> parse_marks(std::string_view text);
std::vector<ControlPoint> parse_control(std::string_view text);

}  // namespace pcl::concave::io
