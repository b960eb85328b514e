#pragma once

#include <vector>

#include "surface/surface.h"

namespace pcl::concave {

/// The pattern of light and dark on a surface, with one texel for each surfel.
///
/// Exposure and white balance scale the brightness, and lighting, vignetting and range change it slowly. So
/// only the contrast of its log with the surroundings is kept, in units of the RMS contrast nearby.
struct Texture {
  /// A contrast is measured against that nearby, so that one strong edge does not outweigh the grain of a
  /// floor. Under this share of the whole cloud's, it is mostly noise.
  static constexpr float kFaintestContrast = 0.3F;

  struct Texel {
    float contrast = 0;
    /// Along the surface, for each unit of length.
    Eigen::Vector3f gradient = Eigen::Vector3f::Zero();
    /// From one inside the surface to nearly zero at its border, where the surroundings are cut off.
    float reliability = 1;
  };

  /// The scan must have a brightness.
  Texture(const Scan& scan, const Surface& surface);

  std::vector<Texel> texels;
  /// The same with the log of each voxel's own brightness for a contrast: sharper, but with the lighting in
  /// it.
  std::vector<Texel> shades;
};

}  // namespace pcl::concave
