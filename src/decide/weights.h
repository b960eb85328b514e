// The weights of the terms in log_odds.cpp. `src/tools/run calibrate` fits them and rewrites this file.

#pragma once

#include "decide/log_odds.h"

namespace pcl::concave {

inline constexpr Terms kSurfacesWeights = {-1.92, 4.84, 0.00, 4.89, 3.36, 0.00, -11.00, -1.74};
inline constexpr Terms kCurvesWeights = {-8.09, 5.09, 1.50, 4.30, 1.20, -3.89, -2.25, -0.95};
inline constexpr Terms kModelsWeights = {12.8, 0, 4.5, 4.5, 3.8, 0, -8.8, 0};
/// Never fitted, since a known pose cannot say whether another is right but for a slide. These are the
/// weights of models, at odds nine times lower.
inline constexpr Terms kSlidesWeights = {10.6, 0, 4.5, 4.5, 3.8, 0, -8.8, 0};

}  // namespace pcl::concave
