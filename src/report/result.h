#pragma once

#include <pcl/concave/result.h>

#include "search/default_search.h"

namespace pcl::concave {

/// The answer in the caller's terms: its own order of the clouds, its coordinates and its units.
Result result_of(const Answer& answer);

}  // namespace pcl::concave
