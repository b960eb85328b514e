#pragma once

#include <pcl/concave/register_clouds.h>

#include <functional>

namespace pcl::concave::python {

/// Registers without the GIL, and takes it back a few times a second to answer Ctrl-C and to call `show`,
/// which may be empty. It does so for `options.trace` too. If any raises an exception, the run ends and that
/// is passed on.
Result register_watched(const CloudView& source, const CloudView& target, Options options,
                        const std::function<void(const Progress&)>& show);

}  // namespace pcl::concave::python
