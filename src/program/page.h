#pragma once

#include "program/input.h"

namespace pcl::concave::program {

/// Throws if this build has no viewer.
void check_page_support();

/// One HTML file that shows the registration in 3D and loads nothing else. `report` is the JSON report.
std::string html_page(const Input& source, const Input& target, const std::string& report, int threads);

}  // namespace pcl::concave::program
