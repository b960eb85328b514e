#pragma once

#include <memory>
#include <optional>

#include "search/pipeline.h"

namespace pcl::concave {

/// One way to take the caller's clouds, as they are or mirrored, with the poses found for it.
struct Reading {
  /// The seeding refers to it.
  std::unique_ptr<const Problem> problem;
  Seeding seeding;
  /// Replaces any other decision, if a reading that the caller did not allow fits clearly better.
  std::optional<Challenger> objection = std::nullopt;
};

/// Seeds the problem, and its mirror image if that is allowed. Where the fit is poor, it also has a quick
/// look at whether a mirror image or another scale would fit. `problem` was prepared from the rest.
Reading choose_reading(Problem problem, const GivenScans& given, const Options& options,
                       const Control& control);

}  // namespace pcl::concave
