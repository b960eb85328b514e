#include "join/signature.h"

#include <algorithm>

#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kDescribedSurfels = 700;
/// Lengths are binned by their logarithm, which wraps around, so that scans need agree on no unit but their
/// own.
constexpr int kLengthsPerOctave = 6, kLengthBins = 6 * kLengthsPerOctave;
constexpr int kAngleBins = 6, kAnglePairs = kAngleBins * (kAngleBins + 1) / 2;
constexpr int kBins = kLengthBins * kAnglePairs * kAngleBins;

/// Of the angle between two lines. Their directions mean nothing.
int angle_bin(float cosine) {
  // Bins are centred on 0 and 90 degrees, which buildings are full of.
  static const auto kEdges = [] {
    std::array<float, kAngleBins - 1> edges{};
    for (int at = 0; at < kAngleBins - 1; ++at)
      edges[at] = static_cast<float>(std::cos((at + 0.5) * M_PI_2 / (kAngleBins - 1)));
    return edges;
  }();
  int bin = 0;
  for (const float edge : kEdges) bin += std::abs(cosine) < edge ? 1 : 0;
  return bin;
}

int bin_of(const Surfel& first, const Surfel& second) {
  const Eigen::Vector3f line = second.point - first.point;
  const float length = line.norm();
  const int rung = static_cast<int>(std::floor(kLengthsPerOctave * std::log2(length)));
  const int one = angle_bin(first.normal.dot(line) / length),
            other = angle_bin(second.normal.dot(line) / length);
  const int low = std::min(one, other), high = std::max(one, other);
  return ((rung % kLengthBins + kLengthBins) % kLengthBins * kAnglePairs + high * (high + 1) / 2 + low) *
             kAngleBins +
         angle_bin(first.normal.dot(second.normal));
}

/// What all scans of a set have in common says nothing of which belong together, and a rare shape says most.
std::vector<Eigen::VectorXf> whitened_bins(const std::vector<const Signature*>& signatures) {
  Eigen::ArrayXf sums = Eigen::ArrayXf::Zero(kBins), squares = sums;
  float count = 0;
  for (const Signature* signature : signatures) {
    if (signature == nullptr) continue;
    sums += signature->bins.array();
    squares += signature->bins.array().square();
    ++count;
  }
  const Eigen::ArrayXf mean = sums / count, variance = (squares / count - mean.square()).max(0);
  // Bins that are nearly always empty are only noise.
  const Eigen::ArrayXf scale =
      (variance + variance.mean() / 4 + std::numeric_limits<float>::min()).sqrt().inverse();
  std::vector<Eigen::VectorXf> whitened(signatures.size());
  for (std::size_t scan = 0; scan < signatures.size(); ++scan) {
    if (signatures[scan] != nullptr)
      whitened[scan] = ((signatures[scan]->bins.array() - mean) * scale).matrix().normalized();
  }
  return whitened;
}

}  // namespace

Signature::Signature(const Surface& surface) : bins(Eigen::VectorXf::Zero(kBins)) {
  // Floors and walls are everywhere, so small facets get more than their share.
  std::vector<double> weights;
  for (const Surfel& surfel : surface.surfels) weights.push_back(std::sqrt(surfel.salience));
  const std::vector<int> chosen = weighted_indices(weights, kDescribedSurfels);
  for (std::size_t first = 0; first < chosen.size(); ++first) {
    for (std::size_t second = 0; second < first; ++second)
      ++bins(bin_of(surface.surfels[chosen[first]], surface.surfels[chosen[second]]));
  }
  bins = bins.cwiseSqrt().normalized();
}

std::vector<std::vector<std::size_t>> rank_partners(const std::vector<const Signature*>& signatures,
                                                    std::size_t count, const Control& control) {
  const std::vector<Eigen::VectorXf> whitened = whitened_bins(signatures);
  std::vector<std::vector<std::size_t>> partners(signatures.size());
  control.for_each(signatures.size(), [&](std::size_t scan) {
    if (signatures[scan] == nullptr || control.interrupted()) return;
    std::vector<std::size_t> others;
    std::vector<double> similarities;
    for (std::size_t other = 0; other < signatures.size(); ++other) {
      if (other == scan || signatures[other] == nullptr) continue;
      others.push_back(other);
      similarities.push_back(whitened[scan].dot(whitened[other]));
    }
    for (const int index : best_few(similarities, count)) partners[scan].push_back(others[index]);
  });
  return partners;
}

}  // namespace pcl::concave
