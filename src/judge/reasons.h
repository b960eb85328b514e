#pragma once

#include <string>

#include "judge/standings.h"
#include "judge/uncertainty.h"

namespace pcl::concave {

/// The ground for a judgement and what to do about it, as a sentence for people.
std::string reason_for(const Judgement& judgement, const Problem& problem, const Uncertainty& uncertainty);

}  // namespace pcl::concave
