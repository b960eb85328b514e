#pragma once

#include "problem/problem.h"
#include "surface/point_set.h"
#include "verify/verifier.h"

namespace pcl::concave {

/// Collinear or identical points fit in any pose that they are refined into, and are constrained in none.
class LineVerifier final : public Verifier {
 public:
  Features measure(const Pose& pose) const override;
};

/// Points that fill part of the plane z = 0 fit as far as they cover each other, and are never constrained.
class PlaneVerifier final : public Verifier {
 public:
  explicit PlaneVerifier(const Problem& problem)
      : source_(problem.source.points),
        target_(problem.target.points, 2, problem.control),
        freedoms_(problem.motion.degrees_of_freedom()) {}

  Features measure(const Pose& pose) const override;

 private:
  const Points& source_;
  PointSet target_;
  int freedoms_;
};

}  // namespace pcl::concave
