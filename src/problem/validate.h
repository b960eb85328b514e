#pragma once

#include <pcl/concave/join_clouds.h>

#include <cstddef>
#include <string>

#include "model/motion.h"

// Each check throws std::invalid_argument with a message that names the cause.
namespace pcl::concave {

void validate_options(const Options& options);
void validate_join(const JoinOptions& options, std::size_t scans);
void validate_within(const std::optional<double>& within);
void validate_view(const CloudView& view, const std::string& role);

/// Squares of the cloud's RMS `radius` must stay within a double's range.
void validate_size(double radius, const char* role);

/// The checks that need the dimension and the numbers of finite points.
void validate_for_motion(const Options& options, const Motion& motion, std::size_t source_count,
                         std::size_t target_count);

/// A cloud that is searched whole must supply the caller's number of matches from the `count` points that it
/// kept.
void validate_whole_cloud(const Options& options, std::size_t count, const char* role);

/// `ratio` is the source's radius, at the middle of the scale range, over the target's.
void validate_relative_size(double ratio);

}  // namespace pcl::concave
