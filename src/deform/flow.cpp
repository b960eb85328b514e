#include "deform/flow.h"

#include <Eigen/Cholesky>

#include "deform/field.h"

namespace pcl::concave {
namespace {

/// A step that moves the places by about these offsets. The larger the `noise`, the smoother it is.
Deformation step_by(const Vectors& offsets, const Basis& basis, const Eigen::MatrixXf& modes, float noise) {
  Eigen::MatrixXf normal = Eigen::MatrixXf::Identity(basis.rank(), basis.rank()) * (noise * noise);
  normal.selfadjointView<Eigen::Lower>().rankUpdate(modes.transpose());
  Eigen::MatrixXf coefficients = modes.transpose() * offsets;
  const Eigen::LLT<Eigen::MatrixXf> factors(normal);
  factors.solveInPlace(coefficients);
  if (factors.info() != Eigen::Success || !coefficients.allFinite()) coefficients.setZero();
  return basis.deformation_of({Pose::Identity(), coefficients});
}

}  // namespace

Deformation unfolded(const Deformation& deformation, const Points& anchors, int rank, int dimension,
                     const Control& control) {
  constexpr int kSteps = 5;
  constexpr float kLeastNoise = 0.004F;
  const Field whole(deformation);
  if (!whole.may_fold(dimension, control)) return deformation;
  Deformation flow = deformation;
  flow.steps.clear();
  if (anchors.empty()) return flow;
  Points places = anchors, goals = anchors;
  for (Point& goal : goals) goal += whole.displacement_at(goal);
  float noise = kLeastNoise;
  for (int left = kSteps; left > 0; --left) {
    const Basis basis(places, rank);
    const Eigen::MatrixXf modes = basis.modes_at(places);
    const Vectors offsets = (vectors_of(goals) - vectors_of(places)) / static_cast<float>(left);
    // Two anchors that would change places cannot both be followed.
    Deformation step = step_by(offsets, basis, modes, noise);
    while (Field(step).may_fold(dimension, control)) step = step_by(offsets, basis, modes, noise *= 2);
    const Field field(step);
    for (Point& place : places) place += field.displacement_at(place);
    flow.steps.push_back(step.steps[0]);
  }
  return flow;
}

}  // namespace pcl::concave
