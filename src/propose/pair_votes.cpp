#include "propose/pair_votes.h"

#include <algorithm>
#include <utility>

#include "propose/pair_shapes.h"

namespace pcl::concave {
namespace {

using Eigen::Matrix3f;
using Eigen::Vector3f;

/// Angles are bytes, and eight of their values share a bin of the tally.
constexpr unsigned kTurnBins = 32;
constexpr unsigned kAnglesPerBin = 256 / kTurnBins;
/// Votes weigh this over the root of their shape's count, which keeps a true peak within 16 bits.
constexpr float kHeaviestVote = 96;
/// Added to every count, so that a shape seen once by accident does not outvote the rest.
constexpr std::uint32_t kRarestShape = 8;
/// Of a commoner shape's pairs, only about this many vote.
constexpr std::uint32_t kMostVotes = 128;
/// A model without free rotation accepts peaks this close to it (the cosine of 20 degrees).
constexpr float kAllowedTiltCosine = 0.94F;

/// The rows are the normal and two tangents.
Matrix3f frame_of(const Vector3f& normal) {
  Matrix3f frame;
  frame.row(0) = normal;
  frame.row(1) = normal.unitOrthogonal();
  frame.row(2) = frame.row(0).cross(frame.row(1));
  return frame;
}

/// The descriptions of the pairs that start at `point`, in memory that this thread reuses.
const std::vector<std::int32_t>& pairs_from(const Vector3f& point, const Matrix3f& frame, float step,
                                            float longest, const PairVotes::Cloud& cloud) {
  PairOrigin origin{{point.x(), point.y(), point.z()}, {}, step, longest};
  Eigen::Matrix<float, 3, 3, Eigen::RowMajor>::Map(&origin.frame[0][0]) = frame;
  thread_local std::vector<std::int32_t> pairs;
  pairs.resize(padded(cloud.points.size));
  pairs.resize(describe_pairs(origin, cloud.points, cloud.normals, pairs.data()));
  return pairs;
}

}  // namespace

PairVotes::Cloud::Cloud(Surfels all) : surfels(std::move(all)) {
  points.reset(static_cast<int>(surfels.size()));
  normals.reset(points.size);
  for (int index = 0; index < points.size; ++index) {
    points.set(index, surfels[index].point.data());
    normals.set(index, surfels[index].normal.data());
  }
}

PairVotes::PairVotes(Surfels source, double step, double longest, const Motion& motion,
                     const Control& control)
    : source_(std::move(source)),
      frames_(source_.surfels.size()),
      step_(static_cast<float>(step)),
      longest_(static_cast<float>(longest)),
      motion_(motion),
      starts_((static_cast<std::size_t>(longest / step) + 2) * kShapesPerStep + 1, 0) {
  std::vector<std::vector<std::int32_t>> filed(frames_.size());
  control.for_each(filed.size(), [&](std::size_t first) {
    frames_[first] = frame_of(source_.surfels[first].normal);
    filed[first] = pairs_from(source_.surfels[first].point, frames_[first], step_, longest_, source_);
  });
  // A counting sort, in which each half of the surfels fills its own part of every shape's entries.
  const std::size_t halves[] = {0, filed.size() / 2, filed.size()};
  std::vector<std::uint32_t> next[2];
  control.for_each(2, [&](std::size_t half) {
    next[half].assign(starts_.size(), 0);
    for (std::size_t first = halves[half]; first < halves[half + 1]; ++first) {
      for (const std::int32_t pair : filed[first]) ++next[half][pair >> 8];
    }
  });
  std::uint32_t total = 0;
  for (std::size_t shape = 0; shape < starts_.size(); ++shape) {
    starts_[shape] = total;
    for (auto& of_half : next) total += std::exchange(of_half[shape], total);
  }
  entries_.reset(new std::uint32_t[total]);  // Not zeroed, so that both threads share the page faults.
  control.for_each(2, [&](std::size_t half) {
    for (std::size_t first = halves[half]; first < halves[half + 1]; ++first) {
      for (const std::int32_t pair : filed[first])
        entries_[next[half][pair >> 8]++] = first << 8U | (pair & 255);
    }
  });
}

void PairVotes::cast_votes(std::int32_t pair, std::uint32_t phase, std::uint16_t* tally) const {
  const std::uint32_t begin = starts_[pair >> 8], end = starts_[(pair >> 8) + 1];
  // A common shape says little, so its votes are light, and only some of them are cast.
  const std::uint32_t stride = 1 + (end - begin) / kMostVotes;
  const auto weight =
      static_cast<std::uint16_t>(1 + kHeaviestVote * static_cast<float>(stride) /
                                         std::sqrt(static_cast<float>(end - begin + kRarestShape)));
  const unsigned angle = (pair & 255) + kAnglesPerBin / 2;
  for (std::uint32_t at = begin + phase % stride; at < end; at += stride) {
    const std::uint32_t entry = entries_[at];
    tally[((entry & ~255U) | ((angle - entry) & 255U)) / kAnglesPerBin] += weight;
  }
}

std::array<PairVotes::Peak, 2> PairVotes::vote(const Cloud& target, int reference, double scale) const {
  thread_local std::array<std::vector<std::uint16_t>, 2> tallies;
  for (auto& tally : tallies) tally.assign(frames_.size() * kTurnBins, 0);
  const Vector3f& origin = target.surfels[reference].point;
  Matrix3f frame = frame_of(target.surfels[reference].normal);
  const auto size = static_cast<float>(scale);
  const std::vector<std::int32_t>& pairs = pairs_from(origin, frame, step_ * size, longest_ * size, target);
  for (std::uint32_t at = 0; at < pairs.size(); ++at) cast_votes(pairs[at], at, tallies[0].data());
  for (std::uint32_t at = 0; at < pairs.size(); ++at)
    cast_votes(reversed_pair(pairs[at]), at, tallies[1].data());
  const Peak upright = highest_peak(tallies[0], frame, origin, scale);
  frame.row(0) *= -1;
  frame.row(2) *= -1;
  return {upright, highest_peak(tallies[1], frame, origin, scale)};
}

PairVotes::Peak PairVotes::highest_peak(const std::vector<std::uint16_t>& tally, const Matrix3f& frame,
                                        const Vector3f& point, double scale) const {
  Peak peak;
  std::uint16_t highest = 0;
  for (std::size_t partner = 0; partner < frames_.size(); ++partner) {
    const std::uint16_t* votes = &tally[partner * kTurnBins];
    std::uint16_t most = 0;
    for (unsigned turn = 0; turn < kTurnBins; ++turn) most = std::max(most, votes[turn]);
    for (unsigned turn = 0; turn < kTurnBins && most > highest; ++turn) {
      if (votes[turn] <= highest) continue;
      const float angle = static_cast<float>(turn) * static_cast<float>(2 * M_PI / kTurnBins);
      const Matrix3f rotation =
          frame.transpose() * Eigen::AngleAxisf(angle, Vector3f::UnitX()) * frames_[partner];
      if (motion_.rotation_axes() < 3 && rotation(2, 2) < kAllowedTiltCosine) continue;
      if (motion_.rotation_axes() == 0 && rotation(0, 0) < kAllowedTiltCosine) continue;
      highest = votes[turn];
      peak = {make_pose(scale * rotation.cast<double>(), source_.surfels[partner].point.cast<double>(),
                        point.cast<double>()),
              static_cast<float>(highest)};
    }
  }
  if (highest > 0 && motion_.rotation_axes() < 3) {
    peak.pose = motion_.nearest(peak.pose, inverted(peak.pose) * point.cast<double>());
  }
  return peak;
}

}  // namespace pcl::concave
