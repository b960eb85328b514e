// Each page is one HTML file that loads nothing else.

#pragma once

#include "program/join_arguments.h"
#include "program/keys.h"

namespace pcl::concave::program {

/// Whether its name is that of an HTML file.
bool is_page(const io::Path& path);

/// Throws if this build has no viewer.
void check_page_support();

/// Shows a registration in 3D. `report` is the JSON report.
std::string pair_page(const Input& source, const Input& target, const std::string& report, int threads);
/// The report of a join for a client. It reads one scan at a time. `system` is that of the main group.
std::string join_page(const NamedJoin& join, const JoinArguments& arguments,
                      const std::vector<io::LasRecord>& system, const io::Codecs& codecs);

}  // namespace pcl::concave::program
