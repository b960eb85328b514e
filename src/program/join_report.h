#pragma once

#include <pcl/concave/join_clouds.h>

#include "program/keys.h"

namespace pcl::concave::program {

std::string json_report(const NamedJoin& join);
std::string text_report(const JoinResult& result, const JoinInputs& scans);
std::string progress_line(const JoinProgress& progress);

/// The positions of each group's scans, without those that could not be read or that repeat another.
std::vector<std::vector<std::size_t>> members_of_groups(const JoinResult& result);

/// The group that is delivered: that on the grid, or else the one that was kept, or else the largest.
std::size_t main_group(const JoinResult& result);
/// Whether the coordinate system of a scan's file still holds after its transform.
bool is_in_own_system(const JoinedScan& scan);

}  // namespace pcl::concave::program
