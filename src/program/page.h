#pragma once

#include <pcl/concave/join_clouds.h>

#include "program/keys.h"

namespace pcl::concave::program {

/// Whether its name is that of an HTML file.
bool is_page(const io::Path& path);

/// Throws if this build has no viewer.
void check_page_support();

/// One HTML file that shows the registration in 3D and loads nothing else. `report` is the JSON report.
std::string html_page(const Input& source, const Input& target, const std::string& report, int threads);
/// The same for the groups of a join. It reads one scan at a time.
std::string html_page(const NamedJoin& join, const io::Codecs& codecs);

}  // namespace pcl::concave::program
