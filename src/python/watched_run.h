#pragma once

#include <pcl/concave/register_clouds.h>

#include <exception>
#include <functional>

#include "python/gil.h"

namespace pcl::concave::python {

/// Lets a run that has given up the GIL call Python and answer Ctrl-C. The first exception cancels the run,
/// and is kept until that has ended. Safe on any thread.
class Watch {
 public:
  /// Takes the GIL for `call`, unless an exception was raised before.
  void with_gil(const std::function<void()>& call);
  /// The same, but only for a new stage or a few times a second, and on one thread.
  void now_and_then(const char* stage, double seconds, const std::function<void()>& call);
  void rethrow() const;

  std::atomic<bool> cancel{false};

 private:
  /// The GIL guards this.
  std::exception_ptr raised_;
  std::string last_stage_;
  double last_seconds_ = 0;
};

/// Throws KeyboardInterrupt after Ctrl-C. It takes the GIL for that.
void raise_signals();

/// Registers without the GIL. `show` may be empty. If it or `options.trace` raises an exception, the run ends
/// and that is passed on.
Result register_watched(const CloudView& source, const CloudView& target, Options options,
                        const std::function<void(const Progress&)>& show);

}  // namespace pcl::concave::python
