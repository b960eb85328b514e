#include "seed/pair_votes.h"

#include <algorithm>
#include <numeric>


namespace pcl::concave {
namespace {

using Eigen::Matrix3f;
using Eigen::Vector3f;

// Odd counts put level and square pairs, which buildings are full of, in the middle of a bin.
constexpr int kElevationBins = 11;
constexpr int kTiltBins = 5;
constexpr int kShapesPerStep = kElevationBins * 3 * kTiltBins * kTiltBins;
constexpr int kCoplanarShape = (kElevationBins / 2 * 3 * kTiltBins + kTiltBins / 2) * kTiltBins + kTiltBins / 2;
/// Angles are bytes, and eight of their values share a bin of the tally.
constexpr unsigned kTurnBins = 32;
constexpr unsigned kAnglesPerBin = 256 / kTurnBins;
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

/// The angle of a unit vector in 256ths of a turn, to a quarter of a degree.
std::uint8_t angle_byte(float cosine, float sine) {
  const float ratio = (std::abs(sine) - std::abs(cosine)) / (std::abs(sine) + std::abs(cosine));
  float angle = 32 + ratio * (39.7F - 7.8F * ratio * ratio);
  if (cosine < 0) angle = 128 - angle;
  return static_cast<std::uint8_t>(static_cast<int>(256.5F + std::copysign(angle, sine)));
}

int bin_of(float value, int bins) {
  return std::min(bins - 1, static_cast<int>((value + 1) * 0.5F * static_cast<float>(bins)));
}

/// A second surfel as the first one sees it.
struct Pair {
  /// False if it is out of range, straight along the normal, or in the same plane, which says nothing.
  bool describe(const Matrix3f& frame, const Vector3f& origin, const Surfel& other, float step, float longest) {
    const Vector3f offset = other.point - origin;
    const float squared_length = offset.squaredNorm();
    if (squared_length >= longest * longest || squared_length < step * step) return false;
    const Vector3f local = frame * offset;
    const float length = std::sqrt(squared_length);
    const float across = std::sqrt(local.y() * local.y() + local.z() * local.z());
    if (across < 0.2F * length) return false;
    const float cosine = local.y() / across, sine = local.z() / across;
    const Vector3f normal = frame * other.normal;
    tilt = {normal.x(), cosine * normal.y() + sine * normal.z(), cosine * normal.z() - sine * normal.y()};
    elevation = local.x() / length;
    steps = static_cast<int>(length / step);
    angle = angle_byte(cosine, sine);
    file();
    return shape % kShapesPerStep != kCoplanarShape;
  }

  /// The same pair with the first normal reversed: a half turn about the first tangent.
  void reverse() {
    tilt = {-tilt.x(), tilt.y(), -tilt.z()};
    elevation = -elevation;
    angle = -angle;
    file();
  }

  /// The second normal is filed by the face of a cube that it points at, which ignores its sign.
  void file() {
    const Vector3f size = tilt.cwiseAbs();
    const int face = size.x() >= std::max(size.y(), size.z()) ? 0 : 1 + static_cast<int>(size.z() > size.y());
    const float per_major = 1 / tilt(face);
    shape = (steps * kElevationBins + bin_of(elevation, kElevationBins)) * 3 + face;
    shape = shape * kTiltBins + bin_of(tilt(face == 0 ? 1 : 0) * per_major, kTiltBins);
    shape = shape * kTiltBins + bin_of(tilt(face == 2 ? 1 : 2) * per_major, kTiltBins);
  }

  Vector3f tilt = Vector3f::Zero();
  float elevation = 0;
  int steps = 0;
  int shape = 0;
  std::uint8_t angle = 0;
};

}  // namespace

PairVotes::PairVotes(Surfels source, double step, double longest, const Motion& motion, const Control& control)
    : source_(std::move(source)),
      frames_(source_.size()),
      step_(static_cast<float>(step)),
      longest_(static_cast<float>(longest)),
      motion_(motion),
      starts_((static_cast<std::size_t>(longest / step) + 2) * kShapesPerStep + 1, 0) {
  std::vector<std::vector<std::uint32_t>> filed(source_.size());  // Each is a shape above an angle's byte.
  control.for_each(source_.size(), [&](std::size_t first) {
    frames_[first] = frame_of(source_[first].normal);
    thread_local std::vector<std::uint32_t> found;
    found.clear();
    Pair pair;
    for (const Surfel& other : source_) {
      if (!pair.describe(frames_[first], source_[first].point, other, step_, longest_)) continue;
      found.push_back(static_cast<std::uint32_t>(pair.shape) << 8U | pair.angle);
    }
    filed[first] = found;
  });
  for (const auto& pairs : filed) {
    for (const std::uint32_t pair : pairs) ++starts_[(pair >> 8U) + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  entries_.resize(starts_.back());
  std::vector<std::uint32_t> next = starts_;
  for (std::uint32_t first = 0; first < filed.size(); ++first) {
    for (const std::uint32_t pair : filed[first]) entries_[next[pair >> 8U]++] = first << 8U | (pair & 255U);
  }
}

std::array<PairVotes::Peak, 2> PairVotes::vote(const Surfels& target, int reference, double scale) const {
  thread_local std::array<std::vector<std::uint16_t>, 2> tallies;
  for (auto& tally : tallies) tally.assign(source_.size() * kTurnBins, 0);
  const Vector3f& origin = target[reference].point;
  Matrix3f frame = frame_of(target[reference].normal);
  const auto size = static_cast<float>(scale);
  const std::uint32_t cap = 256;
  Pair pair;
  for (const Surfel& other : target) {
    if (!pair.describe(frame, origin, other, step_ * size, longest_ * size)) continue;
    for (int sign = 0; sign < 2; ++sign) {
      if (sign == 1) pair.reverse();
      const std::uint32_t begin = starts_[pair.shape], end = starts_[pair.shape + 1];
      if (begin == end) continue;
      // A common shape says little, so its votes are light, and only some of them are cast.
      const std::uint32_t stride = 1 + (end - begin) / cap;
      const auto weight =
          static_cast<std::uint16_t>(0.5F + 128.0F * static_cast<float>(stride) / std::sqrt(static_cast<float>(end - begin + 8)));
      std::uint16_t* tally = tallies[sign].data();
      const unsigned angle = pair.angle + kAnglesPerBin / 2;
      for (std::uint32_t at = begin + (&other - target.data()) % stride; at < end; at += stride) {
        const std::uint32_t entry = entries_[at];
        tally[((entry & ~255U) | ((angle - entry) & 255U)) / kAnglesPerBin] += weight;
      }
    }
  }
  const Peak upright = highest_peak(tallies[0], frame, origin, scale);
  frame.row(0) *= -1;
  frame.row(2) *= -1;
  return {upright, highest_peak(tallies[1], frame, origin, scale)};
}

PairVotes::Peak PairVotes::highest_peak(const std::vector<std::uint16_t>& tally, const Matrix3f& frame,
                                        const Vector3f& point, double scale) const {
  Peak peak;
  std::uint16_t highest = 0;
  for (std::size_t partner = 0; partner < source_.size(); ++partner) {
    const std::uint16_t* votes = &tally[partner * kTurnBins];
    std::uint16_t most = 0;
    for (unsigned turn = 0; turn < kTurnBins; ++turn) most = std::max(most, votes[turn]);
    for (unsigned turn = 0; turn < kTurnBins && most > highest; ++turn) {
      if (votes[turn] <= highest) continue;
      const float angle = static_cast<float>(turn) * static_cast<float>(2 * M_PI / kTurnBins);
      const Matrix3f rotation = frame.transpose() * Eigen::AngleAxisf(angle, Vector3f::UnitX()) * frames_[partner];
      if (motion_.rotation_axes() < 3 && rotation(2, 2) < kAllowedTiltCosine) continue;
      if (motion_.rotation_axes() == 0 && rotation(0, 0) < kAllowedTiltCosine) continue;
      highest = votes[turn];
      peak = {make_pose(scale * rotation.cast<double>(), source_[partner].point.cast<double>(), point.cast<double>()),
              static_cast<float>(highest)};
    }
  }
  if (highest > 0 && motion_.rotation_axes() < 3) {
    peak.pose = motion_.nearest(peak.pose, peak.pose.inverse() * point.cast<double>());
  }
  return peak;
}

}  // namespace pcl::concave
