// Every copy of a part in a scene.

#pragma once

#include "search/pipeline.h"

namespace pcl::concave {

struct Copy {
  /// Its log odds are those of there being a copy here, whatever other copies there are.
  Hypothesis hypothesis;
  /// That it, or a twin of it, is right.
  double probability = 0;
};

/// If the source is a closed model and the hypotheses hold several sure copies of it, their poses.
std::vector<Pose> sure_copies(Pipeline& scene);

/// Proposes poses on what the copies so far leave unexplained, until that gives no more. They come best
/// first, and no two explain the same points.
std::vector<Copy> search_for_copies(Pipeline& scene, const Options& options);

}  // namespace pcl::concave
