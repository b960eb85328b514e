#include <pcl/concave/result.h>

namespace pcl::concave {

const char* to_string(Stop stop) {
  constexpr const char* kNames[] = {"proved", "depth_limit", "node_limit", "time_limit", "cancelled"};
  return kNames[static_cast<int>(stop)];
}

const char* to_string(Verdict verdict) {
  constexpr const char* kNames[] = {"aligned", "ambiguous", "no_match"};
  return kNames[static_cast<int>(verdict)];
}

const char* to_string(Cause cause) {
  constexpr const char* kNames[] = {"none",     "symmetry", "rivals",         "sliding",
                                    "mirrored", "scale",    "too_few_points", "weak_fit"};
  return kNames[static_cast<int>(cause)];
}

const char* to_string(Backend backend) {
  constexpr const char* kNames[] = {"auto", "cpu", "cuda"};
  return kNames[static_cast<int>(backend)];
}

}  // namespace pcl::concave
