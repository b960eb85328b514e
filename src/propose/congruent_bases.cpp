#include "propose/congruent_bases.h"

#include <algorithm>

#include "support/random.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

using Neighbour = PointSet::Neighbour;

/// Small sets try every pair. Large ones try short pairs only, which keeps a base's work linear.
constexpr std::size_t kPairsPerBase = 90'000;
constexpr std::size_t kFewestNeighbours = 16;
/// Beyond this, each base meets only a share of the target, and finds its place with that chance.
constexpr std::size_t kMostAnchors = 50'000;
/// The noise allowed for, in spacings. A large set's short triangles all look alike unless their sides agree
/// closely, so it shrinks beyond a small set's size.
constexpr double kNoise = 0.25;
constexpr double kLeastNoise = 0.06;
/// Each round allows this much more, in case it was the noise that hid the pose.
constexpr double kNoiseGrowth = 1.5;
constexpr double kSmallSet = 300;
/// A linear model's edges may be this much longer or shorter than a scaled rotation makes them.
constexpr double kStretch = 0.15;
/// A base's other points are among this share of its first point's neighbours, and at least this many.
constexpr double kBaseShare = 0.3;
constexpr std::size_t kFewestBaseChoices = 8;
/// A pose is scored on this many points near the base. Each gains within half a spacing of a partner.
constexpr std::size_t kScoredPoints = 40;
constexpr std::size_t kFewestAround = 48;
constexpr double kGainReach = 0.5;
constexpr std::size_t kPosesPerBase = 6;
/// A pose is given up when it falls below this share of the pace of the ones kept.
constexpr double kLeastPace = 0.7;

/// A right-handed frame: along the first edge, then towards the third point.
Eigen::Matrix3d triangle_frame(const Point& edge, const Point& to_third) {
  Eigen::Matrix3d frame;
  frame.col(0) = edge.normalized();
  frame.col(2) = edge.cross(to_third).normalized();
  frame.col(1) = frame.col(2).cross(frame.col(0));
  return frame;
}

auto first_beyond(const std::vector<Neighbour>& neighbours, double distance) {
  return std::partition_point(neighbours.begin(), neighbours.end(),
                              [&](const Neighbour& neighbour) { return neighbour.distance < distance; });
}

}  // namespace

/// Scores the poses of one base and keeps the best.
class CongruentBases::Ranking {
 public:
  Ranking(const CongruentBases& bases, const Point& origin, const std::vector<int>& around)
      : bases_(bases), origin_(origin), last_use_(bases.target_.points.size(), 0) {
    for (const int at : spaced_indices(around.size(), kScoredPoints)) {
      arms_.emplace_back((bases.source_.points[around[at]] - origin).cast<float>());
    }
  }

  void offer(const Eigen::Matrix3d& linear, const Point& image) {
    const MotionLimits& limits = bases_.motion_.limits;
    if (limits.any() && !limits.is_near(make_pose(linear, origin_, image), bases_.target_.median_spacing))
      return;
    const Eigen::Matrix3f turn = linear.cast<float>();
    const Eigen::Vector3f shift = image.cast<float>();
    const double to_beat = best_.size() < kPosesPerBase ? -1 : best_.back().first;
    if (most_gain_at_first(turn, shift) < kLeastPace * to_beat * kGlance / static_cast<double>(arms_.size()))
      return;
    double score = 0;
    ++offers_;
    for (std::size_t n = 0; n < arms_.size(); ++n) {
      if (n % kGlance == 0 &&
          score < kLeastPace * to_beat * static_cast<double>(n) / static_cast<double>(arms_.size()))
        return;
      const Eigen::Vector3f moved = turn * arms_[n] + shift;
      const int partner = bases_.target_grid_.nearest(moved);
      // Counting each target point once stops a shrunken source from scoring on a few of them.
      if (partner < 0 || last_use_[partner] == offers_) continue;
      const double reach = kGainReach * bases_.target_.spacing[partner];
      const double gain =
          1 - (bases_.target_.points[partner] - moved.cast<double>()).squaredNorm() / (reach * reach);
      if (gain <= 0) continue;
      last_use_[partner] = offers_;
      score += gain;
    }
    if (score <= to_beat) return;
    if (to_beat >= 0) best_.pop_back();
    const auto place =
        std::find_if(best_.begin(), best_.end(), [&](const auto& kept) { return kept.first < score; });
    best_.insert(place, {score, make_pose(linear, origin_, image)});
  }

  std::vector<Pose> poses() const {
    std::vector<Pose> kept;
    for (const auto& [score, pose] : best_) kept.push_back(bases_.motion_.nearest(pose, origin_));
    return kept;
  }

 private:
  static constexpr std::size_t kGlance = 8;

  /// Nearly every pose ends here, so this has no branch that depends on a partner.
  double most_gain_at_first(const Eigen::Matrix3f& turn, const Eigen::Vector3f& shift) const {
    if (arms_.size() <= kGlance) return HUGE_VAL;
    float gains = 0;
    for (std::size_t n = 0; n < kGlance; ++n) {
      const Eigen::Vector3f moved = turn * arms_[n] + shift;
      const Eigen::Vector4f& partner = bases_.gain_table_[bases_.target_grid_.nearest(moved) + 1];
      const float gain = 1 - (partner.head<3>() - moved).squaredNorm() * partner.w();
      gains += gain + std::abs(gain);
    }
    return gains / 2;
  }

  const CongruentBases& bases_;
  Point origin_;
  std::vector<Eigen::Vector3f> arms_;
  std::vector<std::uint32_t> last_use_;
  std::uint32_t offers_ = 0;
  std::vector<std::pair<double, Pose>> best_;
};

CongruentBases::CongruentBases(const PointSet& source, const PointSet& target, const NearestGrid& target_grid,
                               const Motion& motion, const Control& control)
    : source_(source),
      target_(target),
      target_grid_(target_grid),
      motion_(motion),
      neighbour_count_(static_cast<int>(std::min(
          target.points.size() - 1, std::max(kFewestNeighbours, kPairsPerBase / target.points.size())))),
      noise_(std::clamp(kNoise * std::sqrt(kSmallSet / static_cast<double>(target.points.size())),
                        kLeastNoise, kNoise)),
      anchors_(spaced_indices(target.points.size(), kMostAnchors)),
      anchor_neighbours_(anchors_.size()),
      gain_table_(1, Eigen::Vector4f::Constant(1e6F)) {
  for (std::size_t at = 0; at < target.points.size(); ++at)
    gain_table_.emplace_back() << target.points[at].cast<float>(),
        static_cast<float>(std::pow(kGainReach * target.spacing[at], -2));
  control.for_chunks(anchors_.size(), 64, [&](std::size_t begin, std::size_t end) {
    for (std::size_t at = begin; at < end; ++at) {
      anchor_neighbours_[at] = target.neighbours(anchors_[at], neighbour_count_);
    }
  });
}

std::size_t CongruentBases::affordable(std::size_t wanted) const {
  constexpr std::size_t kFewestBases = 4;
  // At a free scale, every edge has the length of a base.
  const std::size_t dearer = motion_.max_scale > 100 * motion_.min_scale ? 3 : 1;
  return std::clamp(wanted * kPairsPerBase / (dearer * anchors_.size() * neighbour_count_), kFewestBases,
                    wanted);
}

CongruentBases::Seeds CongruentBases::try_base(std::uint64_t seed, int round) const {
  const double noise = std::min(kNoise, noise_ * std::pow(kNoiseGrowth, round));
  Random random(seed);
  const int first = static_cast<int>(random.below(source_.points.size()));
  Seeds seeds;
  const int around_count = std::max<int>(kFewestAround, neighbour_count_ / 2);
  for (const Neighbour& neighbour : source_.neighbours(first, around_count))
    seeds.around.push_back(neighbour.index);

  // Long edges fix the rotation better, and short ones lie inside the overlap more often.
  const std::size_t reach =
      std::min(seeds.around.size(),
               std::max(kFewestBaseChoices, static_cast<std::size_t>(neighbour_count_ * kBaseShare)));
  const auto pick = [&] { return source_.points[seeds.around[reach / 3 + random.below(reach - reach / 3)]]; };
  const Point& origin = source_.points[first];
  const Point second = pick();
  Ranking ranking(*this, origin, seeds.around);
  if (motion_.rotation_axes() < 3) {
    lay_pair(origin, second, noise, ranking);
  } else {
    Point third = source_.points[seeds.around.front()];
    const auto area = [&](const Point& corner) { return (second - origin).cross(corner - origin).norm(); };
    for (int attempt = 0; attempt < 3; ++attempt) {
      const Point other = pick();
      if (area(other) > area(third)) third = other;
    }
    if (area(third) > 0) lay_triangle(origin, second, third, noise, ranking);
  }
  seeds.poses = ranking.poses();
  seeds.around.insert(seeds.around.begin(), first);
  return seeds;
}

template <class Visit>
void CongruentBases::for_each_target_edge(const Point& first, double length, double noise_in_spacings,
                                          const Visit& visit) const {
  const double stretch = motion_.is_linear() ? kStretch : 0;
  for (std::size_t at = 0; at < anchors_.size(); ++at) {
    if (motion_.limits.any() && !motion_.has_scale() && !motion_.is_linear() &&
        !motion_.limits.may_land(first, target_.points[anchors_[at]], 1, target_.median_spacing))
      continue;
    const std::vector<Neighbour>& neighbours = anchor_neighbours_[at];
    const double noise = noise_in_spacings * target_.spacing[anchors_[at]];
    const auto end = first_beyond(neighbours, length * motion_.max_scale * (1 + stretch) + noise);
    for (auto to = first_beyond(neighbours, length * motion_.min_scale * (1 - stretch) - noise); to < end;
         ++to) {
      const double scale = std::clamp(to->distance / length, motion_.min_scale, motion_.max_scale);
      visit(at, target_.points[to->index], scale, noise + stretch * to->distance);
    }
  }
}

void CongruentBases::lay_pair(const Point& first, const Point& second, double noise, Ranking& ranking) const {
  const Point edge = second - first;
  for_each_target_edge(
      first, edge.norm(), noise, [&](std::size_t anchor, const Point& to, double scale, double tolerance) {
        const Point& from = target_.points[anchors_[anchor]];
        const Point image = to - from;
        Eigen::Matrix3d linear = scale * Eigen::Matrix3d::Identity();
        if (motion_.rotation_axes() == 1) {
          const Eigen::Vector2d turn =
              scale *
              Eigen::Vector2d(edge.head<2>().dot(image.head<2>()), edge.cross(image).z()).normalized();
          linear.topLeftCorner<2, 2>() << turn.x(), -turn.y(), turn.y(), turn.x();
        }
        const Point miss = image - linear * edge;
        if (miss.squaredNorm() <= tolerance * tolerance) ranking.offer(linear, from + miss / 2);
      });
}

void CongruentBases::lay_triangle(const Point& first, const Point& second, const Point& third, double noise,
                                  Ranking& ranking) const {
  const Eigen::Matrix3d into_base = triangle_frame(second - first, third - first).transpose();
  const double near_side = (third - first).norm();
  const double far_side = (third - second).norm();
  const Point centre = (second + third - 2 * first) / 3;
  for_each_target_edge(
      first, (second - first).norm(), noise,
      [&](std::size_t anchor, const Point& to, double scale, double tolerance) {
        const Point& from = target_.points[anchors_[anchor]];
        const std::vector<Neighbour>& neighbours = anchor_neighbours_[anchor];
        const double least = std::pow(std::max(0.0, scale * far_side - tolerance), 2);
        const double most = std::pow(scale * far_side + tolerance, 2);
        for (auto apex = first_beyond(neighbours, scale * near_side - tolerance);
             apex != neighbours.end() && apex->distance <= scale * near_side + tolerance; ++apex) {
          const Point& corner = target_.points[apex->index];
          const double squared = (corner - to).squaredNorm();
          if (squared <= least || squared > most) continue;
          const Eigen::Matrix3d linear = scale * triangle_frame(to - from, corner - from) * into_base;
          ranking.offer(linear, (from + to + corner) / 3 - linear * centre);
        }
      });
}

}  // namespace pcl::concave
