#include "energy/energy.h"

#include <stdexcept>

namespace pcl::concave {

using Generator = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

Energy::Energy(const Motion& motion, int pairs, const std::optional<Regulariser>& regulariser)
    : motion_(motion) {
  form_.kind =
      motion.rotation_axes() == 3 ? EnergyForm::Kind::FreeRotation : EnergyForm::Kind::RotationAboutZ;
  form_.pairs = pairs;
  form_.min_scale = motion.min_scale;
  form_.max_scale = motion.max_scale;
  if (!regulariser) return;

  const std::vector<Eigen::Matrix3d> generators = motion.generators();
  if (generators.size() > kMaxParameters) throw std::invalid_argument("the model has too many parameters");
  form_.kind = EnergyForm::Kind::Regularised;
  form_.parameters = static_cast<int>(generators.size());
  for (int p = 0; p < form_.parameters; ++p) {
    Generator::Map(&form_.generator[p][0][0]) = generators[p];
    // The generators are orthogonal, so each parameter is a projection.
    form_.prior[p] = generators[p].cwiseProduct(regulariser->prior).sum() / generators[p].squaredNorm();
    for (int q = 0; q < form_.parameters; ++q) form_.prior_weight[p][q] = regulariser->weight(p, q);
  }
}

Fit Energy::fit(const Moments& moments) const {
  if (form_.kind != EnergyForm::Kind::Regularised) {
    const Pose pose = motion_.fit(moments, form_.pairs);
    return {pose, squared_residual(pose.linear(), moments, form_.pairs)};
  }
  double matrix[4][4] = {};
  double theta[4] = {};
  normal_equations(form_, moments, matrix, theta);
  SymmetricFactors<kMaxParameters>(form_.parameters, [&](int p, int q) { return matrix[p][q]; }).solve(theta);
  Eigen::Matrix3d linear = Eigen::Matrix3d::Zero();
  for (int p = 0; p < form_.parameters; ++p) linear += theta[p] * Generator::Map(&form_.generator[p][0][0]);
  if (motion_.dimension == 2) linear(2, 2) = 1;
  return {pose_through_centroids(linear, moments, form_.pairs),
          concave_part(form_, moments) + moments.value[Moments::kTargetSquare]};
}

}  // namespace pcl::concave
