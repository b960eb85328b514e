#include "propose/pair_feature_table.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "propose/pair_features.h"
#include "propose/run_maxima.h"
#include "support/thinning_cursor.h"

namespace pcl::concave {
namespace {

using Eigen::Matrix3f;
using Eigen::Vector3f;

/// Angles are bytes, and eight of their values share a bin of the tally.
constexpr unsigned kTurnBits = 5, kTurnBins = 1U << kTurnBits;
constexpr unsigned kAnglesPerBin = 256 / kTurnBins;
static_assert(kTallyRun == std::size_t{kMaxLanes} * kTurnBins, "Padded surfels must fill whole runs.");
/// Votes weigh this over the root of their shape's count, which keeps a true peak within 16 bits.
constexpr float kHeaviestVote = 96;
/// Added to every count, so that a shape seen once by accident does not outvote the rest.
constexpr std::uint32_t kRarestShape = 8;
/// Of a commoner shape's pairs, only about this many are filed.
constexpr std::uint32_t kMostVotes = 64;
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
std::vector<std::int32_t>& pairs_from(const Vector3f& point, const Matrix3f& frame, float step, float longest,
                                      const SurfelSample& cloud) {
  PairOrigin origin{{point.x(), point.y(), point.z()}, {}, step, longest};
  Eigen::Matrix<float, 3, 3, Eigen::RowMajor>::Map(&origin.frame[0][0]) = frame;
  thread_local std::vector<std::int32_t> pairs;
  describe_pairs(origin, cloud.columns, pairs);
  return pairs;
}

}  // namespace

PairFeatureTable::PairFeatureTable(Surfels source, double step, double longest, const Control& control)
    : source_(std::move(source)),
      frames_(source_.surfels.size()),
      step_(static_cast<float>(step)),
      longest_(static_cast<float>(longest)),

      shapes_((static_cast<std::size_t>(longest / step) + 2) * kShapesPerStep) {
  std::vector<std::vector<std::int32_t>> filed(frames_.size());
  control.for_each(filed.size(), [&](std::size_t first) {
    frames_[first] = frame_of(source_.surfels[first].normal);
    filed[first] = pairs_from(source_.surfels[first].point, frames_[first], step_, longest_, source_);
  });
  file(filed, control);
}

// A counting sort, in which each half of the surfels fills its own part of every shape's entries. Common
// shapes are thinned.
void PairFeatureTable::file(const std::vector<std::vector<std::int32_t>>& pairs_of, const Control& control) {
  const std::size_t halves[] = {0, pairs_of.size() / 2, pairs_of.size()};
  std::vector<std::uint32_t> counts[2];
  std::vector<ThinningCursor> cursors[2];
  control.for_each(2, [&](std::size_t half) {
    counts[half].resize(shapes_.size());
    cursors[half].resize(shapes_.size());
    for (std::size_t first = halves[half]; first < halves[half + 1]; ++first) {
      for (const std::int32_t pair : pairs_of[first]) ++counts[half][pair >> 8];
    }
  });
  std::uint32_t total = 0;
  for (std::size_t shape = 0; shape < shapes_.size(); ++shape) {
    const std::uint32_t count = counts[0][shape] + counts[1][shape], first = total;
    const std::uint32_t stride = 1 + count / kMostVotes;
    for (const int half : {0, 1}) {
      cursors[half][shape] = {total, 1, stride};
      total = static_cast<std::uint32_t>(cursors[half][shape].end_after(counts[half][shape]));
    }
    // A common shape says little, so its votes are light.
    const float weight =
        1 + kHeaviestVote * static_cast<float>(stride) / std::sqrt(static_cast<float>(count + kRarestShape));
    shapes_[shape] = {first, static_cast<std::uint16_t>(total - first), static_cast<std::uint16_t>(weight)};
  }
  entries_.reset(
      new std::uint32_t[total + kMostVotes]);  // Not zeroed, so that both threads share the page faults.
  control.for_each(2, [&](std::size_t half) {
    for (std::size_t first = halves[half]; first < halves[half + 1]; ++first) {
      for (const std::int32_t pair : pairs_of[first])
        entries_[cursors[half][pair >> 8].next_slot()] = static_cast<std::uint32_t>(-pair) << 24U | first;
    }
  });
}

const LaneVector<std::uint16_t>& PairFeatureTable::count_votes(const std::vector<std::int32_t>& pairs) const {
  thread_local LaneVector<std::uint16_t> tally;
  tally.resize(padded(static_cast<int>(frames_.size())) * std::size_t{kTurnBins});
  std::uint16_t* votes = tally.data();
  std::memset(votes, 0, tally.size() * sizeof *votes);
  // The table outgrows the cache, so the shapes are all read first, and their entries fetched ahead.
  constexpr std::size_t kAhead = 4, kPerLine = 16;
  std::vector<Shape> found(pairs.size() + kAhead);
  for (std::size_t pair = 0; pair < pairs.size(); ++pair) found[pair] = shapes_[pairs[pair] >> 8];
  for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
    for (std::size_t at = 0; at < kMostVotes; at += kPerLine)
      __builtin_prefetch(&entries_[found[pair + kAhead].first_entry + at]);
    const Shape shape = found[pair];
    const std::uint32_t angle = (pairs[pair] + kAnglesPerBin / 2) << 24U;
    const std::uint32_t* entries = &entries_[shape.first_entry];
#pragma GCC unroll 4
    for (std::size_t at = 0; at < shape.entries; ++at) {
      // Rotating brings the top bits of the turn round to below the surfel.
      const std::uint32_t turned = entries[at] + angle;
      votes[(turned << kTurnBits | turned >> (32 - kTurnBits)) & 0x1FFFFFFFU] += shape.weight;
    }
  }
  return tally;
}

std::vector<ScoredPose> PairFeatureTable::vote(const SurfelSample& target, int reference, double scale,
                                               double longest, const Motion& motion) const {
  const Vector3f& origin = target.surfels[reference].point;
  Matrix3f frame = frame_of(target.surfels[reference].normal);
  const auto size = static_cast<float>(scale);
  std::vector<std::int32_t>& pairs =
      pairs_from(origin, frame, step_ * size, std::min(longest_, static_cast<float>(longest)) * size, target);
  std::vector<ScoredPose> peaks;
  for (const bool reversed : {false, true}) {
    if (reversed) {
      reverse_pairs(pairs);
      frame.row(0) *= -1;
      frame.row(2) *= -1;
    }
    const ScoredPose peak = highest_peak(count_votes(pairs), frame, origin, scale, motion);
    if (peak.score > 0) peaks.push_back(peak);
  }
  return peaks;
}

ScoredPose PairFeatureTable::highest_peak(const LaneVector<std::uint16_t>& tally, const Matrix3f& frame,
                                          const Vector3f& point, double scale, const Motion& motion) const {
  ScoredPose peak{Pose::Identity(), 0};
  std::vector<std::uint16_t> maxima;
  find_run_maxima(tally, maxima);
  // Where any pose is allowed, only the highest of all can win.
  const MotionLimits& limits = motion.limits;
  std::uint16_t to_beat = 0;
  if (motion.rotation_axes() == 3 && !limits.any())
    to_beat = std::max<std::uint16_t>(1, *std::max_element(maxima.begin(), maxima.end())) - 1;
  constexpr std::size_t kPerRun = kTallyRun / kTurnBins;
  for (std::size_t partner = 0; partner < size(); ++partner) {
    const std::uint16_t* votes = &tally[partner * kTurnBins];
    if (maxima[partner / kPerRun] <= to_beat) {
      partner |= kPerRun - 1;
      continue;
    }
    std::uint16_t most = 0;
    for (unsigned turn = 0; turn < kTurnBins; ++turn) most = std::max(most, votes[turn]);
    const Surfel& surfel = source_.surfels[partner];
    if (most <= to_beat || !limits.may_turn(surfel.normal.cast<double>(), frame.row(0).cast<double>()))
      continue;
    for (unsigned turn = 0; turn < kTurnBins; ++turn) {
      if (votes[turn] <= to_beat) continue;
      const float angle = static_cast<float>(turn) * static_cast<float>(2 * M_PI / kTurnBins);
      const Matrix3f rotation =
          frame.transpose() * Eigen::AngleAxisf(angle, Vector3f::UnitX()) * frames_[partner];
      if (motion.rotation_axes() < 3 && rotation(2, 2) < kAllowedTiltCosine) continue;
      if (motion.rotation_axes() == 0 && rotation(0, 0) < kAllowedTiltCosine) continue;
      const Pose pose =
          make_pose(scale * rotation.cast<double>(), surfel.point.cast<double>(), point.cast<double>());
      if (!limits.is_near(pose, scale * step_)) continue;
      to_beat = votes[turn];
      peak = {pose, static_cast<double>(to_beat)};
    }
  }
  if (peak.score > 0 && motion.rotation_axes() < 3) {
    peak.pose = motion.nearest(peak.pose, inverted(peak.pose) * point.cast<double>());
  }
  return peak;
}

}  // namespace pcl::concave
