#pragma once

#include <pcl/concave/register_clouds.h>

#include <functional>

namespace pcl::concave::python {

/// Registers on another thread, without the GIL, while this one answers Ctrl-C and calls `show`, which may be
/// empty. If either raises an exception, the run is cancelled and that is passed on.
Result register_watched(const CloudView& source, const CloudView& target, Options options,
                        const std::function<void(const Progress&)>& show);

}  // namespace pcl::concave::python
