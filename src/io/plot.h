#pragma once

#include <pcl/concave/result.h>

#include <ostream>
#include <string>
#include <vector>

namespace pcl::concave::io {

struct PlottedCloud {
  std::string name;
  /// x, y and z of one point after another.
  const std::vector<double>& xyz;
};

/// Draws the clouds before and after, with the matches, as SVG.
void draw_plot(const PlottedCloud& source, const PlottedCloud& target, const Result& result,
               std::ostream& out);

}  // namespace pcl::concave::io
