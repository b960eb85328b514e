#pragma once

#include <pcl/concave/join_clouds.h>

#include "program/join_input.h"

namespace pcl::concave::program {

std::string json_report(const JoinResult& result, const JoinInputs& scans);
std::string text_report(const JoinResult& result, const JoinInputs& scans);
std::string progress_line(const JoinProgress& progress);

/// The positions of each group's scans, without those that could not be read or that repeat another.
std::vector<std::vector<std::size_t>> members_of_groups(const JoinResult& result);

}  // namespace pcl::concave::program
