#pragma once

#include "program/arguments.h"
#include "program/join_arguments.h"
#include "python/conversions.h"

namespace pcl::concave::python {

/// From the keywords of align() and of join() that are not None. The errors name the keyword at fault.
program::Arguments arguments_from(const nb::dict& keywords);
program::JoinArguments join_arguments_from(const nb::dict& keywords);

}  // namespace pcl::concave::python
