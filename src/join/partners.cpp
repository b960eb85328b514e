#include "join/partners.h"

#include <Eigen/Cholesky>

#include "support/distinct_poses.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// What all scans of a set have in common says nothing of which belong together, and a rare shape says most.
/// Each scan is a column of unit length.
Eigen::MatrixXf standardised_signatures(const ScanSet& scans, const std::vector<std::size_t>& members) {
  Eigen::MatrixXf bins(scans[members.front()].signature.bins.size(), members.size());
  for (Eigen::Index at = 0; at < bins.cols(); ++at) bins.col(at) = scans[members[at]].signature.bins;
  bins.colwise() -= bins.rowwise().mean().eval();
  const Eigen::ArrayXf variance = bins.rowwise().squaredNorm();
  // Bins that are nearly always empty are only noise.
  bins.array().colwise() *=
      (variance + variance.mean() / 4 + std::numeric_limits<float>::min()).rsqrt().eval();
  for (auto column : bins.colwise()) column.normalize();
  return bins;
}

/// Scans also share traits, such as being of a crossing or of a slope, which move many bins together. This is
/// the part of each column that a ridge regression on a sample of them explains, in an orthonormal basis.
Eigen::MatrixXf shared_traits(const Eigen::MatrixXf& bins, const Control& control) {
  constexpr std::size_t kSampledScans = 256;
  constexpr float kRidge = 0.5F;
  const Eigen::MatrixXf sample = bins(Eigen::all, spaced_indices(bins.cols(), kSampledScans));
  Eigen::MatrixXf gram(sample.cols(), sample.cols()), traits(sample.cols(), bins.cols());
  for (Eigen::Index at = 0; at < sample.cols(); ++at) gram.col(at) = sample.transpose() * sample.col(at);
  gram.diagonal().array() += kRidge;
  const Eigen::LLT<Eigen::MatrixXf> factors(gram);
  control.for_each(bins.cols(), [&](std::size_t scan) {
    const auto at = static_cast<Eigen::Index>(scan);
    traits.col(at) = factors.matrixL().solve(sample.transpose() * bins.col(at));
  });
  return traits;
}

}  // namespace

std::vector<std::vector<std::size_t>> rank_partners(const ScanSet& scans, std::size_t count,
                                                    const Control& control) {
  std::vector<std::vector<std::size_t>> partners(scans.size());
  std::vector<std::size_t> members;
  for (std::size_t scan = 0; scan < scans.size(); ++scan) {
    if (scans.takes_part(scan)) members.push_back(scan);
  }
  if (members.empty()) return partners;
  const Eigen::MatrixXf bins = standardised_signatures(scans, members), traits = shared_traits(bins, control);
  const Eigen::ArrayXf own_lengths = (1 - traits.colwise().squaredNorm().array()).sqrt();
  control.for_each(members.size(), [&](std::size_t member) {
    if (control.interrupted()) return;
    const auto at = static_cast<Eigen::Index>(member);
    const Eigen::ArrayXf likeness =
        (bins.transpose() * bins.col(at) - traits.transpose() * traits.col(at)).array() / own_lengths;
    for (const int index : best_few(std::vector<double>(likeness.begin(), likeness.end()), count + 1)) {
      if (index != at) partners[members[member]].push_back(members[index]);
    }
  });
  return partners;
}

}  // namespace pcl::concave
