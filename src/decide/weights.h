// The weights of the terms in log_odds.cpp. `src/tools/run calibrate` fits them and rewrites this file.

#pragma once

#include "decide/log_odds.h"

namespace pcl::concave {

inline constexpr Terms kSurfacesWeights = {-1.52,  4.84,  0.00,  4.89,  3.36, 0.00,
                                           -11.00, -1.74, -1.00, 20.00, 0};
inline constexpr Terms kCurvesWeights = {-7.79, 5.09, 1.50, 4.30, 1.20, -3.89, -2.25, -0.95, -1.00, 0.00, 0};
inline constexpr Terms kMapsWeights = {-15, 4.15, 0, 0, 0, 0, -1, 0, -1, 0, -10.4};
inline constexpr Terms kModelsWeights = {8.2, 4, 4.5, 4.5, 3.8, 0, -8.8, 0, -1, 20, 0};
/// For a copy of a part against none at its place. A round part has no information, and is a copy all the
/// same.
inline constexpr Terms kCopiesWeights = {0.44, 6.96, 1.81, 0, 0, 0, -7.56, 0, 0, 0, 0};
/// Never fitted, since a known pose cannot say whether another is right but for a slide. They go by area
/// alone.
inline constexpr Terms kSlidesWeights = {10.9, 0, 4.5, 4.5, 3.8, 0, -8.8, 0, -1, 20, 0};

}  // namespace pcl::concave
