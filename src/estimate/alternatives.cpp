#include "estimate/alternatives.h"

#include <algorithm>

#include "decide/thresholds.h"
#include "support/distinct_poses.h"
#include "verify/residual_test.h"

namespace pcl::concave {
namespace {

/// Rough walls resist a slide about this much by chance, wherever they are.
constexpr double kWeakInformation = 3 * kLeastInformation;

constexpr std::size_t kMostGenerators = 8;

/// Stations are this many voxels apart, so that a fit from the nearest finds detail below a voxel.
constexpr double kStationVoxels = 0.5;
/// To each side of a start, and in all.
constexpr std::size_t kStationsEachWay = 250;
constexpr std::size_t kMostStations = 1200;
/// Shared among the stations of a long slide.
constexpr std::size_t kSlideSamples = 300'000;
constexpr std::size_t kMostStationSamples = 1200;
constexpr std::size_t kBestStations = 8;

/// Follows a slide in one direction, bending with the surfaces, until they stop fitting or it has gone round.
std::vector<Pose> walk(const SurfaceEstimator& estimator, const Pose& start, Twist way, double step) {
  const SurfacePair& surfaces = estimator.surfaces;
  std::vector<Pose> stations;
  Pose pose = start;
  double turned = 0;
  while (stations.size() < kStationsEachWay && turned < M_PI && !surfaces.problem.control.interrupted()) {
    pose = estimator.move(way.applied(pose, step), Refinement::Nudge);
    turned += std::abs(step) * way.turn.norm();
    const Hypothesis station = estimator.verify(pose);
    if (!station.fits() || station.log_odds < 0) break;
    stations.push_back(pose);
    // Of the free motions here, the one that is most like the last.
    const std::vector<Twist> free = free_motions_at(estimator, pose);
    const auto likeness = [&, last = way](const Twist& twist) {
      return twist.shift.dot(last.shift) + twist.turn.dot(last.turn) * std::pow(estimator.source.radius(), 2);
    };
    way.shift += way.turn.cross((free.empty() ? way : free.front()).centre - way.centre);
    way.centre = (free.empty() ? way : free.front()).centre;
    if (free.size() != 1) continue;
    const double sign = std::copysign(1.0, likeness(free.front()));
    way = {sign * free.front().turn, sign * free.front().shift, free.front().centre, 0};
  }
  return stations;
}

std::vector<Pose> stations_of(const SurfaceEstimator& estimator, const std::vector<Hypothesis>& starts,
                              double step) {
  const SurfacePair& surfaces = estimator.surfaces;
  std::vector<Pose> stations;
  for (const Hypothesis& start : starts) {
    const auto is_passed = [&](const Pose& station) {
      return are_within(surfaces, station, start.pose, surfaces.sizes.coarse);
    };
    if (stations.size() > kMostStations || std::any_of(stations.begin(), stations.end(), is_passed)) continue;
    const std::vector<Twist> free = free_motions_at(estimator, start.pose);
    // With more freedom than this, a line of stations would pass the right place only by luck.
    if (free.empty() || free.size() > 2) continue;
    std::vector<std::vector<Pose>> walks(2 * free.size());
    surfaces.problem.control.for_each(walks.size(), [&](std::size_t at) {
      walks[at] = walk(estimator, start.pose, free[at / 2], at % 2 == 0 ? step : -step);
    });
    stations.push_back(start.pose);
    for (const std::vector<Pose>& way : walks) stations.insert(stations.end(), way.begin(), way.end());
  }
  return stations;
}

/// Loose fits of a bent scan give a symmetry only roughly, so the cloud is first fitted to itself from there.
bool is_near_symmetry(const DensePair::Side& cloud, const Pose& rough, int dimension) {
  if (maps_onto_itself(cloud, rough)) return true;
  const SurfelSample samples(cloud.surface.sample(kLargeSample));
  const Spread& spread = samples.spread;
  const Motion motion{Model::Rigid, dimension};
  const Pose fitted = refine_by_schedule(rough, Refinement::Full, [&](const Pose& pose, double voxels) {
    PlaneFit fit(motion, spread.centroid, spread.radius());
    fit.add(samples, cloud.surface, pose, voxels * cloud.surface.voxel);
    return fit;
  });
  // Two versions of one pose, or the two faces of a sheet, lead back to the identity.
  const double reach =
      std::min(kSameAnswer * spread.radius(), spread.displacement(rough, Pose::Identity()) / 2);
  return spread.displacement(rough, fitted) < reach && maps_onto_itself(cloud, fitted);
}

}  // namespace

bool are_twins(const DensePair& dense, const Pose& first, const Pose& second) {
  return is_near_symmetry(dense.target, second * inverted(first), dense.motion.dimension) ||
         is_near_symmetry(dense.source, inverted(first) * second, dense.motion.dimension);
}

bool are_within(const SurfacePair& surfaces, const Pose& first, const Pose& second, double distance) {
  return surfaces.fine_sample.spread.displacement(first, second) < distance;
}

std::vector<Twist> free_motions_at(const SurfaceEstimator& estimator, const Pose& pose) {
  std::vector<Twist> motions = estimator.motions(pose);
  while (!motions.empty() && motions.back().information > kWeakInformation) motions.pop_back();
  return untangled(motions);
}

std::vector<Hypothesis> with_twins(const SurfaceEstimator& estimator, std::vector<Hypothesis> tied,
                                   double least_log_odds, double resolution, std::size_t most) {
  const SurfacePair& surfaces = estimator.surfaces;
  std::vector<Pose> generators, tried = poses_of(tied);
  for (std::size_t at = 1; at < std::min(tied.size(), kMostGenerators + 1); ++at)
    generators.push_back(tied[at].pose * inverted(tied.front().pose));
  const auto is_new = [&](const std::vector<Pose>& known, const Pose& pose) {
    return std::none_of(known.begin(), known.end(),
                        [&](const Pose& other) { return are_within(surfaces, other, pose, resolution); });
  };
  for (std::size_t member = 0; member < tied.size() && tried.size() < 2 * most; ++member) {
    for (const Pose& generator : generators) {
      const Pose product = generator * tied[member].pose;
      if (tied.size() >= most || surfaces.problem.control.interrupted() || !is_new(tried, product)) continue;
      tried.push_back(product);
      const Pose start = surfaces.problem.motion.nearest(product, Point::Zero());
      const Refinement pass = tied.front().is_constrained() ? Refinement::Full : Refinement::Damped;
      const Hypothesis twin = estimator.verify(estimator.move(start, pass));
      if (twin.fits() && twin.log_odds > least_log_odds && is_new(poses_of(tied), twin.pose))
        tied.push_back(twin);
    }
  }
  return tied;
}

std::vector<Pose> across_sheet(const DensePair& dense, const Pose& pose, double gap) {
  const bool target_is_sheet = dense.target.sheet.gap > 0;
  const DensePair::Side& side = target_is_sheet ? dense.source : dense.target;
  const Surfels& scan = side.surface.surfels;
  const FreeSpaces& views = *side.views;
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  for (const Surfel& surfel : scan) scatter += (surfel.normal * surfel.normal.transpose()).cast<double>();
  const PrincipalAxes principal(scatter);
  Point fronts = Point::Zero();
  for (const Surfel& surfel : scan) {
    const Point normal = surfel.normal.cast<double>();
    const Point front =
        views.empty() ? Point(principal.axes.col(0)) : (views[0].eye() - surfel.point).cast<double>();
    fronts += std::copysign(1.0, normal.dot(front)) * normal;
  }
  // The shift that best lifts every patch by one unit. For a folded sheet that is along no normal.
  const Point held = principal.variances.array() + 0.05 * principal.variances.sum();
  Point lift = principal.axes * (principal.axes.transpose() * fronts).cwiseQuotient(held);
  if (target_is_sheet) lift = (normal_map(pose) * lift).normalized() * lift.norm();
  std::vector<Pose> starts;
  for (const double gaps : {-1.0, -0.5, 0.5, 1.0})
    starts.emplace_back(pose).translation() += gaps * gap * lift;
  return starts;
}

std::vector<Pose> best_along_slides(const SurfaceEstimator& estimator, const DensePair& dense,
                                    const std::vector<Hypothesis>& starts) {
  const SurfacePair& surfaces = estimator.surfaces;
  const double length =
      std::max(surfaces.target.bounds.sizes().norm(), surfaces.source.bounds.sizes().norm());
  const double step = std::max(kStationVoxels * surfaces.target.voxel, length / (2 * kStationsEachWay));
  const std::vector<Pose> stations = stations_of(estimator, starts, step);
  const std::size_t samples = std::min(kMostStationSamples, kSlideSamples / (1 + stations.size()));
  std::vector<ScoredPose> by_misfit(stations.size()), by_holes(stations.size());
  surfaces.problem.control.for_each(stations.size(), [&](std::size_t at) {
    const ResidualTest seen = surfaces.problem.control.interrupted()
                                  ? ResidualTest()
                                  : ResidualTest(dense, stations[at], samples, ResidualTest::Scope::Overlap);
    by_misfit[at] = {stations[at], -seen.misfit()};
    by_holes[at] = {stations[at], -seen.depth_in_holes()};
  });
  const bool has_holes = std::any_of(by_holes.begin(), by_holes.end(),
                                     [](const ScoredPose& station) { return station.score < 0; });
  keep_distinct(by_misfit, estimator.source, surfaces.sizes.coarse, kBestStations);
  keep_distinct(by_holes, estimator.source, surfaces.sizes.coarse, has_holes ? kBestStations : 0);
  by_misfit.insert(by_misfit.end(), by_holes.begin(), by_holes.end());
  return poses_of(by_misfit);
}

std::optional<Pose> centred_on_model(const SurfaceEstimator& estimator, const Pose& start) {
  // The play ends where this share of the contacts is lost. The motions interact, so each is centred several
  // times.
  constexpr double kMostLost = 0.02;
  constexpr int kSweeps = 6, kSteps = 24;
  const SurfacePair& surfaces = estimator.surfaces;
  if (surfaces.source.closed == surfaces.target.closed) return std::nullopt;
  const double step = kStationVoxels * surfaces.target.voxel;
  const std::vector<Twist> free = free_motions_at(estimator, start);
  Pose pose = start;
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (const Twist& twist : free) {
      const double least = (1 - kMostLost) * estimator.verify(pose).features.overlap;
      int room[2] = {};
      for (const int side : {0, 1}) {
        while (
            room[side] < kSteps &&
            estimator.verify(twist.applied(pose, (2 * side - 1) * (room[side] + 1) * step)).features.overlap >
                least)
          ++room[side];
      }
      if (std::max(room[0], room[1]) < kSteps) pose = twist.applied(pose, (room[1] - room[0]) * step / 2);
    }
  }
  return are_within(surfaces, start, pose, surfaces.target.voxel) ? std::nullopt : std::optional(pose);
}

Pose centred_in_holes(const SurfaceEstimator& estimator, const DensePair& dense, const Pose& start,
                      std::size_t samples) {
  const SurfacePair& surfaces = estimator.surfaces;
  Pose pose = start;
  for (const Twist& twist : free_motions_at(estimator, pose)) {
    for (const double voxels : {2.0, 1.5, 1.0}) {
      const double step = voxels * surfaces.target.voxel;
      double roots[2];
      surfaces.problem.control.for_each(2, [&](std::size_t side) {
        const Pose moved = twist.applied(pose, side == 0 ? -step : step);
        roots[side] =
            std::sqrt(ResidualTest(dense, moved, samples, ResidualTest::Scope::Overlap).depth_in_holes());
      });
      // The depth grows with the square of the offset beyond the play, so its root shows where the middle is.
      if (roots[0] + roots[1] == 0) break;
      pose = twist.applied(
          pose, (step - surfaces.target.voxel / 2) * (roots[0] - roots[1]) / (roots[0] + roots[1]));
    }
  }
  // Chance gaps between points pass for holes too, and must not pull a pose off the shape that holds it.
  const auto test_of = [&](const Pose& each) {
    return ResidualTest(dense, each, samples, ResidualTest::Scope::Overlap);
  };
  return pose.isApprox(start) || test_of(start).fits_closer_than(test_of(pose)) ? start : pose;
}

}  // namespace pcl::concave
