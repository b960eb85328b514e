#pragma once

#include <nanobind/nanobind.h>

namespace pcl::concave::python {

/// Adds what pcl_concave._join calls.
void define_join(nanobind::module_& module);

}  // namespace pcl::concave::python
