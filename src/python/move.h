#pragma once

#include <nanobind/nanobind.h>

namespace pcl::concave::python {

/// Adds what pcl_concave._move calls.
void define_move(nanobind::module_& module);

}  // namespace pcl::concave::python
