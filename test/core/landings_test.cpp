// The SIMD code that lays samples on a surface, against one sample at a time.

#include <set>

#include "generator.h"
#include "problem/surface_pair.h"
#include "refine/plane_fit.h"
#include "support/each_target.h"
#include "surface/viewpoints.h"
#include "verify/contact_statistics.h"

namespace pcl::concave::test {
namespace {

/// Two clouds as surfaces.
struct Surfaced {
  Surfaced(const Points& source, const Points& target)
      : problem(prepare_problem(generator::view(source), generator::view(target), {}, control)),
        pair(problem) {}

  Control control;
  Problem problem;
  SurfacePair pair;
};

/// From the truth to far off it, so that samples touch, part, miss and leave the grid.
Pose nudged_truth(const Surfaced& surfaced, const generator::Pair& pair, int trial, Random& random) {
  const Points steps = generator::scatter(2, 3, random);
  const double size = 0.002 * std::pow(3, trial);
  return make_pose(rotation_by(size * steps[0]), Point::Zero(), size * steps[1]) *
         surfaced.problem.normalised(generator::as_transform(pair.target_from_source));
}

TEST_P(EachTarget, TallyCountsWhatSingleSamplesFind) {
  const generator::Pair pair = generator::scans(5, 3000);
  const Surfaced surfaced(pair.source, pair.target);
  const Surface& onto = surfaced.pair.target;
  const SurfelSample samples(surfaced.pair.source.sample(777));
  const double noise = 0.3 * onto.voxel;
  Random random(6);
  double all_parted = 0;
  for (int trial = 0; trial < 8; ++trial) {
    const Pose pose = nudged_truth(surfaced, pair, trial, random);
    double contacts = 0, diverging = 0;
    InformationMatrix agreement(pose.translation());
    for (const Surfel& sample : samples.surfels) {
      const Eigen::Vector3f moved = pose.cast<float>() * sample.point;
      const Surfel* partner = onto.near(moved, static_cast<float>(onto.reach));
      if (partner == nullptr) continue;
      const Eigen::Vector3f offset = moved - partner->point;
      if (offset.cross(partner->normal).norm() > Surface::kSideways * onto.voxel) continue;
      const bool touches = std::abs(offset.dot(partner->normal)) <= onto.voxel;
      contacts += touches ? 1 : 0, diverging += touches || partner->on_border ? 0 : 1;
      Eigen::Vector3f own = pose.linear().cast<float>() * sample.normal;
      if (own.dot(partner->normal) < 0) own = -own;
      const double residual = (own + partner->normal).normalized().dot(offset) / noise;
      if (touches && own.dot(partner->normal) >= 0.85F)
        agreement.add(moved, own, partner->normal, static_cast<float>(std::exp(-residual * residual / 2)));
    }
    const ContactStatistics tally(samples, onto, {}, pose, noise);
    // Rounding may move a sample across a limit.
    EXPECT_NEAR(tally.contacts, contacts, 1);
    EXPECT_NEAR(tally.diverging, diverging, 1);
    EXPECT_NEAR(tally.agreement.weight(), agreement.weight(), 1);
    all_parted += diverging;
    if (agreement.weight() < 100) continue;
    EXPECT_LT((tally.agreement.centre() - agreement.centre()).norm(), 0.01);
    const double information = agreement.motions({}, 3).front().information;
    EXPECT_NEAR(tally.agreement.motions({}, 3).front().information, information, 0.03 * information);
  }
  EXPECT_GT(all_parted, 50);
}

TEST_P(EachTarget, PlaneFitStepsAsItDoesForSingleSamples) {
  const generator::Pair pair = generator::scans(6, 3000);
  const Surfaced surfaced(pair.source, pair.target);
  const Surface& onto = surfaced.pair.target;
  const SurfelSample samples(surfaced.pair.source.sample(555));
  const double tolerance = 2 * onto.voxel;
  Random random(7);
  for (int trial = 0; trial < 12; ++trial) {
    Motion motion;
    motion.model = std::array{Model::Rigid, Model::Similarity, Model::Affine}[trial % 3];
    if (trial % 3 > 0) motion.min_scale = 0.5, motion.max_scale = 2;
    const Pose pose = nudged_truth(surfaced, pair, trial / 3, random);
    PlaneFit together(motion, Point::Zero(), 1), singly(motion, Point::Zero(), 1);
    together.add(samples, onto, pose, tolerance);
    for (const Surfel& sample : samples.surfels) {
      const Eigen::Vector3f moved = pose.cast<float>() * sample.point,
                            own = pose.linear().cast<float>() * sample.normal;
      const Surfel* partner =
          onto.near(moved, static_cast<float>(tolerance + Surface::kSideways * onto.voxel));
      if (partner == nullptr || std::abs(own.dot(partner->normal)) < 0.8F) continue;
      const Eigen::Vector3f normal =
          (partner->normal + std::copysign(1.0F, own.dot(partner->normal)) * own).normalized();
      const float residual = normal.dot(moved - partner->point);
      singly.add(moved, normal, residual, robust_weight(residual / static_cast<float>(tolerance)));
    }
    const Pose expected = singly.step(pose, false).value();
    EXPECT_LT(samples.spread.displacement(together.step(pose, false).value(), expected),
              0.02 * samples.spread.displacement(pose, expected));
  }
}

TEST_P(EachTarget, ARoofHidesTheFloorUnderIt) {
  Random random(8);
  Points scene;
  for (int at = 0; at < 20'000; ++at) {
    const bool roof = at % 5 == 0;
    const double half = roof ? 0.5 : 1;
    scene.emplace_back(random.uniform(-half, half), random.uniform(-half, half), roof ? 0.6 : 0);
  }
  const Surfaced surfaced(scene, scene);
  const Frame& frame = surfaced.problem.target.frame;
  const SurfelSample places(surfaced.pair.target.sample(1001));
  const Point eye(0, 0, 3);
  const std::vector<int> found = find_hidden(surfaced.pair.target, places.columns.points,
                                             ((eye - frame.centre) / frame.unit).cast<float>());
  const std::set<int> hidden(found.begin(), found.end());
  EXPECT_EQ(hidden.size(), found.size());
  double shaded = 0, missed = 0;
  for (int index = 0; index < 1001; ++index) {
    const Point place = frame.place_of(places.surfels[index].point.cast<double>());
    const double outside_shadow = place.head<2>().cwiseAbs().maxCoeff() - 0.5 * 3 / (3 - 0.6);
    EXPECT_FALSE((place.z() > 0.3 || outside_shadow > 0.05) && hidden.count(index) > 0);
    if (place.z() < 0.3 && outside_shadow < -0.1) ++shaded, missed += hidden.count(index) > 0 ? 0 : 1;
  }
  EXPECT_GT(shaded, 150);

  // The grid is coarse, so a third of the rays pass between the roof's discs.
  EXPECT_NEAR(missed / shaded, 0.33, 0.07);
  // But each ray that is stopped does meet a disc of the roof.
  const Surface& surface = surfaced.pair.target;
  const Eigen::Vector3f from = ((eye - frame.centre) / frame.unit).cast<float>();
  for (const int index : found) {
    const Eigen::Vector3f start = places.surfels[index].point, way = (from - start).normalized();
    const auto stops = [&](const Surfel& disc) {
      return way.dot(disc.point - start) > 2 * surface.voxel &&
             way.cross(disc.point - start).norm() < surface.voxel;
    };
    EXPECT_TRUE(std::any_of(surface.surfels.begin(), surface.surfels.end(), stops)) << index;
  }
}

}  // namespace
}  // namespace pcl::concave::test
