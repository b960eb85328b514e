#pragma once

#include <pcl/concave/options.h>

#include <optional>
#include <string>
#include <vector>

#include "io/files.h"

namespace pcl::concave::program {

struct Arguments {
  /// If not empty, the help or version to print instead of registering.
  std::string notice;
  io::Path source, target;
  std::string source_columns, target_columns;
  std::optional<io::Path> output, crs, pairs, plot;
  /// Every file that is read, and so must not be written.
  std::vector<io::Path> inputs;
  /// These are not left to the options, since the output needs each point's distance too.
  bool distances = false;
  std::optional<double> within;
  bool json = false;
  bool verbose = false;
  Options options;
  /// Called now and then while the outputs are made. It may throw.
  std::function<void()> poll;
};

/// Throws an exception whose message names the flag at fault.
Arguments parse_arguments(int count, const char* const* words);

}  // namespace pcl::concave::program
