#include "join/signature.h"

#include <algorithm>

#include "support/sampling.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kDescribedSurfels = 700;
/// Lengths are binned by their logarithm, so that scans need agree on no size.
constexpr int kLengthsPerOctave = 4, kAngleBins = 16;

/// Of the angle between two lines. Their directions mean nothing.
int angle_bin(float cosine) {
  constexpr int kSteps = 1024;
  // Bins are centred on 0 and 90 degrees, which buildings are full of.
  static const auto kBinOfStep = [] {
    std::array<std::uint8_t, kSteps + 1> bins{};
    for (int step = 0; step <= kSteps; ++step)
      bins[step] =
          static_cast<std::uint8_t>(std::lround(std::acos(1.0 * step / kSteps) / M_PI_2 * (kAngleBins - 1)));
    return bins;
  }();
  return kBinOfStep[static_cast<int>(kSteps * std::min(1.0F, std::abs(cosine)))];
}

int bin_of(const Surfel& first, const Surfel& second) {
  const Eigen::Vector3f line = second.point - first.point;
  const float length = line.norm();
  const int one = angle_bin(first.normal.dot(line) / length),
            other = angle_bin(second.normal.dot(line) / length);
  auto cell = static_cast<std::uint64_t>(static_cast<int>(std::floor(kLengthsPerOctave * std::log2(length))));
  for (const int angle :
       {std::min(one, other), std::max(one, other), angle_bin(first.normal.dot(second.normal))})
    cell = cell * kAngleBins + angle;
  // Fibonacci hashing.
  return static_cast<int>(cell * 0x9E3779B97F4A7C15U >> (64 - Signature::kBinBits));
}

}  // namespace

Signature::Signature(const Surface& surface) {
  bins.setZero();
  // Floors and walls are everywhere, so small facets get more than their share.
  std::vector<double> weights;
  for (const Surfel& surfel : surface.surfels) weights.push_back(std::sqrt(std::sqrt(surfel.salience)));
  const std::vector<int> chosen = weighted_indices(weights, kDescribedSurfels);
  for (std::size_t first = 0; first < chosen.size(); ++first) {
    for (std::size_t second = 0; second < first; ++second)
      ++bins(bin_of(surface.surfels[chosen[first]], surface.surfels[chosen[second]]));
  }
  bins = bins.cwiseSqrt().normalized();
}

}  // namespace pcl::concave
