#pragma once

#include "surface/surface.h"

namespace pcl::concave {

/// A histogram of a scan's point-pair features (Drost et al., 2010), which does not depend on its pose. Scans
/// that overlap much have similar ones.
struct Signature {
  /// Few of all the features occur in one scan, so they are hashed into 2^12 bins.
  static constexpr int kBinBits = 12;

  Signature() = default;
  explicit Signature(const Surface& surface);

  /// From 0 to 1.
  double similarity(const Signature& other) const { return bins.dot(other.bins); }

  Eigen::Matrix<float, 1 << kBinBits, 1> bins;
};

}  // namespace pcl::concave
