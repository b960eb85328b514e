// The weights of the terms in log_odds.cpp. `src/tools/run calibrate` fits them and rewrites this file.

#pragma once

#include "decide/log_odds.h"

namespace pcl::concave {

inline constexpr Terms kSurfacesWeights = {12.8, 4.5, 4.5, 3.8, -8.8};
inline constexpr Terms kCurvesWeights = {13.5, 8, 8, 2.5, -8.8};

}  // namespace pcl::concave
