#pragma once

#include <gtest/gtest.h>
#include <pcl/registration/concave_registration.h>

#include "pcl_clouds.h"

namespace pcl::concave::test {

using generator::answer_of;
using generator::as_cloud;
using generator::Pair;
using Cloud = PointCloud<PointXYZ>;
using Concave = ConcaveRegistration<PointXYZ, PointXYZ>;

inline const Pair& scan_pair() {
  static const Pair pair = generator::scans(1, 3000);
  return pair;
}

/// Aligns through the base class, as callers that hold a pointer to it do.
template <class PointT, class Scalar>
PointCloud<PointT> align_pair(Registration<PointT, PointT, Scalar>& registration, const Pair& pair) {
  registration.setInputSource(as_cloud<PointT>(pair.source));
  registration.setInputTarget(as_cloud<PointT>(pair.target));
  PointCloud<PointT> output;
  registration.align(output);
  return output;
}

template <class AnyRegistration>
testing::AssertionResult found(AnyRegistration& registration, const Pair& pair, double tolerance = 0.01) {
  const double error = pair.error(answer_of(registration));
  if (registration.hasConverged() && error < tolerance) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "converged " << registration.hasConverged() << ", error " << error;
}

}  // namespace pcl::concave::test
