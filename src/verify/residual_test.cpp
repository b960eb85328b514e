#include "verify/residual_test.h"

#include <algorithm>

#include "support/sampling.h"
#include "surface/viewpoints.h"

namespace pcl::concave {
namespace {

using Eigen::Vector3f;
using Flaws = ResidualTest::Flaws;

/// A dozen points understate their own noise, so this many of a patch's are about three true deviations.
constexpr float kNoisesTolerated = 4;
/// For clouds without noise, as a share of a patch's radius.
constexpr float kLeastTolerated = 0.05F;
/// In voxels: how far a sample looks for the other cloud, how far from a model it is astray, and the widest
/// hole.
constexpr double kLookout = 3;
constexpr double kAstray = 1.5;
constexpr int kWidestHole = 8;
/// A cloud that sticks out of a pipe has this many times more points past a border than astray elsewhere.
constexpr double kPastOpenEnd = 2;
/// Of eight directions from a place beside a straight border, at most five meet the surface.
constexpr int kEnclosingWays = 6;

/// A refuted pose has this many times the other's share of a flaw, by this many standard deviations.
constexpr double kTimesWorse = 3;
constexpr double kDeviations = 3;
/// Points off a closed model, or hidden by it, depend less on what else the pose overlaps.
constexpr double kTimesAstray = 1.5;
/// A viewpoint is only estimated, so this share of a scan may seem hidden by the edges of its doors.
constexpr double kHiddenAnyway = 0.003;
/// The faces of one sheet can differ this much in the variance of their noise.
constexpr double kTimesRougher = 1.25;
/// A pose with more of a flaw than this is no standard for others.
constexpr double kMostFlawed = 0.1;
/// Neighbouring samples err together, so fewer may all have missed the flaws.
constexpr double kFewestTrials = 200;
/// A symmetry may miss this share of a cloud, for strays and chance gaps.
constexpr double kMostUnmapped = 0.002;

bool has_scanner_amid(const DensePair::Side& cloud) {
  const auto is_amid = [&](const FreeSpace& view) { return cloud.surface.bounds.contains(view.eye()); };
  return std::any_of(cloud.views->begin(), cloud.views->end(), is_amid);
}

/// Whether the surface goes on all around a place that has none, and that was not in the scanner's shadow.
bool is_hole(const DensePair::Side& cloud, const Vector3f& place, const Vector3f& normal) {
  const auto voxel = static_cast<float>(cloud.surface.voxel);
  const Vector3f east = normal.unitOrthogonal(), north = normal.cross(east);
  int open = 0;
  for (int eighth = 0; eighth < 8; ++eighth) {
    const auto angle = static_cast<float>(eighth * M_PI / 4);
    const Vector3f step = voxel * (std::cos(angle) * east + std::sin(angle) * north);
    int steps = 1;
    while (steps <= kWidestHole &&
           cloud.surface.near(place + static_cast<float>(steps) * step, voxel) == nullptr)
      ++steps;
    if (steps > kWidestHole && ++open > 8 - kEnclosingWays) return false;
  }
  const PointColumns alone = columns_of({place.cast<double>()});
  const auto shades = [&](const FreeSpace& view) {
    return !find_hidden(cloud.surface, alone, view.eye()).empty();
  };
  return std::none_of(cloud.views->begin(), cloud.views->end(), shades);
}

bool is_beside(const Patch& patch, const Vector3f& offset, float voxel) {
  const float height = offset.dot(patch.surfel.normal);
  return std::abs(height) <= voxel && offset.squaredNorm() - height * height > patch.radius * patch.radius;
}

Flaws find_flaws(const DensePair::Side& from, const DensePair::Side& onto, const Pose& pose, double scale,
                 std::size_t samples, ResidualTest::Scope scope) {
  const Eigen::Matrix3f turn = normal_map(pose).cast<float>();
  // A scanner amid its points leaves gaps of its own, under its tripod and between its rays.
  const bool holes_count = onto.dense->even && !has_scanner_amid(onto);
  const auto voxel = static_cast<float>(onto.surface.voxel);
  Flaws flaws;
  // The scan of a whole room has no border either, but a scanner stood in it.
  flaws.on_closed = onto.surface.closed && !has_scanner_amid(onto);
  const bool seeks_astray = flaws.on_closed && scope == ResidualTest::Scope::Everywhere;
  // A product takes the place of most logarithms.
  double past_border = 0, unlogged = 1;
  const std::vector<int> indices = spaced_indices(from.dense->points.size(), samples);
  Points moved(indices.size());
  for (std::size_t at = 0; at < moved.size(); ++at) moved[at] = pose * from.dense->points[indices[at]];
  const auto found = onto.filed->nearest_within(moved, kLookout * voxel);
  for (std::size_t at = 0; at < moved.size(); ++at) {
    const Vector3f place = moved[at].cast<float>();
    int nearest = found[at].index;
    // What seems to be over a hole or astray needs the very nearest point.
    if (nearest < 0 ? seeks_astray
                    : holes_count && is_beside(onto.dense->patch_at(nearest), found[at].offset, voxel))
      nearest = onto.dense->tree->nearest_within(moved[at], HUGE_VAL);
    if (nearest < 0) continue;
    const Patch patch = onto.dense->patch_at(nearest);
    const Surfel* coarse = onto.surface.near(patch.surfel.point, static_cast<float>(onto.surface.reach));
    if (coarse == nullptr) continue;
    const Vector3f offset = place - patch.surfel.point;
    if (seeks_astray) {
      ++flaws.on_model;
      if (offset.norm() > kAstray * voxel)
        ++(coarse->on_border && patch.surfel.on_border ? past_border : flaws.astray);
    }
    const Patch own = from.dense->patch_at(indices[at]);
    if (offset.norm() > kLookout * voxel || patch.narrow) continue;

    const Vector3f& normal = (onto.sheet.mixed ? *coarse : patch.surfel).normal;
    const float height = std::abs(normal.dot(place - patch.centroid));
    const float aside = (offset - offset.dot(normal) * normal).norm();
    const float agreement = (turn * own.surfel.normal).normalized().dot(normal);
    if (aside > patch.radius) {
      if (!holes_count || height > voxel || !is_hole(onto, place, coarse->normal)) continue;
      ++flaws.in_holes;
      flaws.depth_in_holes += (aside - patch.radius) / voxel;
      continue;
    }
    if (patch.surfel.on_border && 2 * aside > patch.radius) continue;
    // A sheet's patches mix its faces, so its points are laid on the other cloud's, and only one face counts.
    const bool of_sheet = from.sheet.mixed;
    if (onto.sheet.mixed || (of_sheet && height > scale * from.sheet.gap / 2)) continue;
    const double own_noise = of_sheet ? from.sheet.noise : std::max<double>(own.noise, from.dense->noise);
    const auto noise = static_cast<float>(
        Eigen::Vector2d(std::max<double>(patch.noise, onto.dense->noise), scale * own_noise).norm());
    const float excess = height / std::max(kNoisesTolerated * noise, kLeastTolerated * patch.radius);
    ++flaws.covered;
    flaws.off += excess > 1 ? 1 : 0;
    if ((unlogged *= 1 + excess * excess) > 1e100) flaws.misfit += std::log(std::exchange(unlogged, 1));
    flaws.opposed += from.dense->sided && onto.dense->sided && agreement < 0 ? 1 : 0;
  }
  flaws.misfit += std::log(unlogged);
  // A long pipe has as little border as a model, but what lies past its open ends is no fault.
  if (past_border > kPastOpenEnd * flaws.astray) flaws.on_model = 0;
  flaws.astray += past_border;
  const std::optional<Sight> sight = seeks_astray ? sight_of(from, onto, pose, samples) : std::nullopt;
  if (sight && sight->is_inside) {
    flaws.hidden = sight->hidden + kHiddenAnyway * sight->samples;
    flaws.sighted = sight->samples;
  }
  return flaws;
}

/// Some of a number of trials.
struct Rate {
  double count, trials;

  double share() const { return trials > 0 ? count / trials : 1; }

  /// The square root of a count has a variance of a quarter, whatever its mean.
  bool is_far_below(const Rate& other, double times, double deviations) const {
    if (share() > kMostFlawed || trials < kFewestTrials || other.trials == 0) return false;
    return std::sqrt(other.share()) - std::sqrt(times * share()) >
           deviations * std::sqrt(1 / (4 * other.trials) + times / (4 * trials));
  }
};

Rate off_rate(const Flaws& flaws) {
  return {flaws.off, flaws.covered};
}

/// A scan has gaps of its own, from shadows and dark paint. A real hole is in the model, or in both scans, so
/// what one scan shows counts only as far as the other shows a third as much.
Rate real_hole_rate(const std::array<Flaws, 2>& sides) {
  Rate rate{0, 0};
  for (int side = 0; side < 2; ++side) {
    const Flaws &flaws = sides[side], &other = sides[1 - side];
    rate.count += flaws.on_closed ? flaws.in_holes : std::min(flaws.in_holes, kTimesWorse * other.in_holes);
    rate.trials += flaws.covered + flaws.in_holes;
  }
  return rate;
}

/// Whether one pose is all but free of a flaw that the other has plenty of.
bool is_spared(const std::array<Flaws, 2>& own, const std::array<Flaws, 2>& other, double deviations) {
  const auto astray_rate = [](const Flaws& flaws) { return Rate{flaws.astray, flaws.on_model}; };
  const auto hidden_rate = [](const Flaws& flaws) { return Rate{flaws.hidden, flaws.sighted}; };
  for (int side = 0; side < 2; ++side) {
    if (hidden_rate(own[side]).is_far_below(hidden_rate(other[side]), kTimesAstray, deviations) ||
        off_rate(own[side]).is_far_below(off_rate(other[side]), kTimesWorse, deviations) ||
        astray_rate(own[side]).is_far_below(astray_rate(other[side]), kTimesAstray, deviations))
      return true;
  }
  const double in_holes = own[0].in_holes + own[1].in_holes;
  return Rate{in_holes, in_holes + own[0].covered + own[1].covered}.is_far_below(real_hole_rate(other),
                                                                                 kTimesWorse, deviations);
}

}  // namespace

ResidualTest::ResidualTest(const DensePair& pair, const Pose& pose, std::size_t samples, Scope scope) {
  const double scale = pair.motion.scale_of(pose);
  sides_ = {find_flaws(pair.source, pair.target, pose, scale, samples, scope),
            find_flaws(pair.target, pair.source, inverted(pose), 1 / scale, samples, scope)};
}

bool ResidualTest::refutes(const ResidualTest& other, double times_the_samples) const {
  const double deviations = kDeviations / std::sqrt(times_the_samples);
  return is_spared(sides_, other.sides_, deviations) && !is_spared(other.sides_, sides_, deviations);
}

bool ResidualTest::is_tight() const {
  return std::min(off_rate(sides_[0]).share(), off_rate(sides_[1]).share()) < kMostFlawed;
}

bool ResidualTest::faces_away() const {
  return 2 * (sides_[0].opposed + sides_[1].opposed) > covered();
}

bool ResidualTest::fits_closer_than(const ResidualTest& other) const {
  if (covered() < kFewestTrials) return false;
  // The log of a mean of n squares has a variance of 2 / n.
  return std::log(other.misfit() / (kTimesRougher * misfit())) >
         kDeviations * std::sqrt(2 / covered() + 2 / std::max(1.0, other.covered()));
}

double ResidualTest::misfit() const {
  return covered() > 0 ? (sides_[0].misfit + sides_[1].misfit) / covered() : HUGE_VAL;
}

double ResidualTest::depth_in_holes() const {
  return (sides_[0].depth_in_holes + sides_[1].depth_in_holes) / (1 + covered());
}

bool maps_onto_itself(const DensePair::Side& cloud, const Pose& symmetry) {
  constexpr std::size_t kSymmetrySamples = 4000;
  const std::vector<int> samples = spaced_indices(cloud.dense->points.size(), kSymmetrySamples);
  double allowance = kMostUnmapped * static_cast<double>(samples.size());
  for (const int index : samples) {
    // Two fitted poses give the symmetry only to within part of a voxel.
    const double reach = std::hypot(cloud.dense->patch_at(index).radius, cloud.surface.voxel);
    if (cloud.dense->tree->nearest_within(symmetry * cloud.dense->points[index], reach) < 0 &&
        --allowance < 0)
      return false;
  }
  return true;
}

}  // namespace pcl::concave
