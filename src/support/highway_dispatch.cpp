// Debian 12's libhwy calibrates a timer whenever it is loaded, which is an eighth of an easy registration.
// These are the only two functions that the core takes from it, so with them it is not loaded.

// They stay hidden, and so never stand in for those of a caller's own libhwy.
#undef HWY_SHARED_DEFINE
#include <hwy/targets.h>

#include "support/x86_targets.h"

namespace hwy {

__attribute__((visibility("hidden"))) std::int64_t SupportedTargets() {
  return pcl::concave::x86_targets();
}

__attribute__((visibility("hidden"))) ChosenTarget& GetChosenTarget() {
  static ChosenTarget chosen;
  return chosen;
}

}  // namespace hwy
