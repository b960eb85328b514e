#pragma once

#include <string>

#include "decide/decision.h"
#include "report/uncertainty.h"

namespace pcl::concave {

/// The ground for a decision and what to do about it, as a sentence for people.
std::string reason_for(const Decision& decision, const Problem& problem, const Uncertainty& uncertainty);

inline constexpr const char* kCutShortAdvice =
    "; the search ran out of its budget and may have missed a pose, which a starting pose or a smaller part "
    "of the "
    "larger cloud would prevent";

/// What to add to the reason if a limit holds the pose back, and otherwise nothing.
std::string limit_advice(const MotionLimits& limits, const Pose& pose);

}  // namespace pcl::concave
