#include <algorithm>

#include "decide/thresholds.h"
#include "estimate/estimator.h"
#include "problem/probe_pair.h"
#include "refine/plane_fit.h"
#include "support/sampling.h"
#include "verify/inliers.h"

namespace pcl::concave {
namespace {

/// Distances count up to this many times their median, which is about five deviations.
constexpr double kSparseMedians = 7;
/// What Tukey's weights then leave of the slope of a normal residual.
constexpr double kSparseResponse = 0.75;
// In radii of the points.
/// A pose whose median point is farther than this from the coarse surface will not fit the fine one.
constexpr double kHopelessMedian = 0.03;
constexpr double kCoarseStill = 1e-3, kFineStill = 1e-7;
constexpr double kPerturbationResidual = 0.025;
constexpr int kCoarseSteps = 15, kFineSteps = 15;
constexpr int kSparsePerturbations = 8;

double median_distance(const Contacts& contacts) {
  std::vector<double> distances;
  for (const Contact& contact : contacts) distances.push_back(contact.residual);
  return median(std::move(distances));
}

/// For a few points on a dense surface, some of which may not belong there. It measures how much nearer they
/// lie to it than the best of many wrong poses would lay them.
class ProbeEstimator final : public Estimator {
 public:
  ProbeEstimator(const Problem& pair, const Options& settings)
      : Estimator(pair, settings, DataKind::Probes), pair_(pair) {}

  bool has_surface() const { return pair_.fine->thin; }

  Pose move(const Pose& pose, Refinement refinement) const override {
    const bool damped = refinement == Refinement::Damped;
    RefinementOptions limits;
    limits.max_iterations = kCoarseSteps;
    const FinalFit rough = settle(pair_.probes, pose, Grain::Coarse, damped, limits);
    if (rough.contacts.empty() ||
        median_distance(rough.contacts) > kHopelessMedian * pair_.spread.radius() + pair_.coarse->noise)
      return rough.pose;
    limits.max_iterations = kFineSteps;
    return settle(pair_.probes, rough.pose, Grain::Fine, damped, limits).pose;
  }

  Features measure(const Pose& pose) const override {
    struct Touch {
      Point place;
      DenseSurface::Offset offset;
    };
    std::vector<Touch> touches;
    for (const Point& probe : pair_.probes) touches.push_back({pose * probe, pair_.offset_of(pose * probe)});
    std::stable_sort(touches.begin(), touches.end(),
                     [](const Touch& a, const Touch& b) { return a.offset.distance < b.offset.distance; });
    const int freedom = problem.motion.freedom_of_shapes(problem.shape_dimension);
    const double radius = problem.motion.scale_of(pose) * pair_.spread.radius();
    const double target_noise = problem.target.triangles.empty() ? pair_.fine->noise / 2 : 0;
    std::vector<double> distances;
    distances.reserve(touches.size());
    for (const Touch& touch : touches) distances.push_back(touch.offset.distance);
    const std::size_t fewest = touches.size() - touches.size() / ProbePair::kPointsPerStray;
    const Inliers inliers = choose_inliers(distances, fewest, freedom, radius, target_noise);

    const auto total = static_cast<double>(touches.size());
    Features features{kind};
    features.overlap = static_cast<double>(inliers.count) / total;
    features.redundancy = std::max(1.0, total - freedom);
    features.log_likelihood_ratio = inliers.log_odds;
    features.noise = inliers.noise / radius;

    InformationMatrix matrix(pose * pair_.spread.centroid);
    touches.resize(inliers.count);
    for (const auto& [place, offset] : touches) {
      // The noise in the coarse discs' normals is another, but at a sharp edge they are wrong.
      const Point coarse = pair_.coarse_offset_of(place).normal;
      const double agreement = coarse.dot(offset.normal);
      const Point other = std::abs(agreement) > kAgreeingCosine
                              ? Point(std::copysign(1.0, agreement) * coarse)
                              : offset.normal;
      matrix.add(place.cast<float>(), offset.normal.cast<float>(), other.cast<float>(), 1);
      features.rmse += offset.distance * offset.distance;
    }
    features.information = matrix.motions(problem.motion, problem.shape_dimension).front().information;
    features.rmse = std::sqrt(features.rmse / static_cast<double>(touches.size()));
    features.inlier_distance = std::max(kExactDistance * radius, touches.back().offset.distance);
    return features;
  }

  FinalFit final_fit(const Pose& pose, const RefinementOptions& limits, Finish /*finish*/) const override {
    FinalFit refined = settle(problem.source.points, pose, Grain::Fine, !verify(pose).is_constrained(),
                              in_units(limits, problem.user_unit(pose)));
    refined.contacts.clear();
    for (Contact contact : contacts_of(problem.source.points, refined.pose, Grain::Fine, HUGE_VAL)) {
      contact.other_normal = contact.normal;
      if (contact.weight > 0) refined.contacts.push_back(contact);
    }
    refined.response = kSparseResponse;
    return refined;
  }

  std::vector<Pose> perturbations(const Pose& pose, Random& random) const override {
    const PlaneFit fit = fit_of(contacts_of(pair_.probes, pose, Grain::Coarse, HUGE_VAL), pose);
    std::vector<Pose> poses(kSparsePerturbations);
    for (Pose& perturbed : poses)
      perturbed = fit.perturb(pose, kPerturbationResidual * pair_.spread.radius(), random);
    return poses;
  }

  bool are_twins(const Pose& first, const Pose& second) const override {
    const Pose symmetry = second * inverted(first);
    // Two fits of a few points agree only so far, and less far away from them.
    const double reach = 2 * pair_.fine->gap + 2 * kLookAlikeNoise * pair_.spread.radius();
    std::size_t off = 0;
    for (const int index : spaced_indices(pair_.fine->points.size(), kLargeSample))
      off += pair_.fine->tree->nearest_within(symmetry * pair_.fine->points[index], reach) < 0 ? 1 : 0;
    return off <= kLargeSample / 200;
  }

  bool can_look_closer(const HypothesisSet& hypotheses) override {
    return hypotheses.winner().is_constrained();
  }

  /// There is no finer level, so it is left only to tell twins from other rivals.
  const char* look_closer(HypothesisSet& hypotheses) override {
    std::vector<Hypothesis> tied = hypotheses.leaders(kSureLead);
    const auto is_twin = [&](const Hypothesis& rival) { return are_twins(tied[0].pose, rival.pose); };
    const bool twins = std::all_of(tied.begin() + 1, tied.end(), is_twin);
    hypotheses.keep_only(std::move(tied), twins);
    return "each rival was tested for being a twin";
  }

  std::optional<ExhaustiveTask> exhaustive_task(const HypothesisSet& /*hypotheses*/,
                                                bool brief) const override {
    // A core reads about a hundred million runs of distances a second.
    const double reads = brief ? 40e6 : 250e6;
    // With few points to spare beyond the pose's freedoms, wrong poses fit everywhere and each cell costs
    // more.
    constexpr double kEnoughToSpare = 20;
    const double share =
        std::min(1.0, (static_cast<double>(pair_.probes.size()) - problem.motion.degrees_of_freedom() + 2) /
                          kEnoughToSpare);
    return ExhaustiveTask{
        pair_.probes,
        std::shared_ptr<const KdTree>(pair_.fine, &*pair_.fine->tree),
        pair_.fine->gap,
        {static_cast<std::size_t>(share * reads), static_cast<std::size_t>(share * reads * 1.6)}};
  }

 private:
  enum class Grain { Coarse, Fine };

  PlaneFit fit_of(const Contacts& contacts, const Pose& pose) const {
    PlaneFit fit(problem.motion, pose * pair_.spread.centroid,
                 problem.motion.scale_of(pose) * pair_.spread.radius());
    for (const Contact& contact : contacts)
      fit.add(contact.place, contact.normal, contact.residual, contact.weight);
    return fit;
  }

  /// One for each point, weighted by its distance. They have only one normal.
  Contacts contacts_of(const Points& points, const Pose& pose, Grain grain, double reach) const {
    Contacts contacts;
    for (const Point& point : points) {
      const Point moved = pose * point;
      const DenseSurface::Offset offset =
          grain == Grain::Fine ? pair_.offset_of(moved) : pair_.coarse_offset_of(moved);
      contacts.push_back(
          {moved.cast<float>(), static_cast<float>(offset.distance), offset.away.cast<float>()});
    }
    // A pose can lay as many points exactly on the surface as it has degrees of freedom, which lowers the
    // median.
    const auto count = static_cast<double>(points.size());
    const double spare = std::max(1.0, count - problem.motion.degrees_of_freedom());
    const double floor = grain == Grain::Fine ? kFloatRounding : pair_.coarse->gap / 2;
    const auto tolerance =
        static_cast<float>(std::max(floor, kSparseMedians * median_distance(contacts) * count / spare));
    for (Contact& contact : contacts)
      contact.weight = contact.residual < reach ? robust_weight(contact.residual / tolerance) : 0;
    return contacts;
  }

  FinalFit settle(const Points& points, const Pose& pose, Grain grain, bool damped,
                  const RefinementOptions& limits) const {
    Contacts contacts;
    const auto step = [&](const Pose& start) -> std::optional<RefinementStep> {
      contacts = contacts_of(points, start, grain, limits.max_distance);
      const std::optional<Pose> next = fit_of(contacts, start).step(start, damped);
      if (!next) return std::nullopt;
      return RefinementStep{*next, std::pow(median_distance(contacts), 2)};
    };
    const double still = (grain == Grain::Fine ? kFineStill : kCoarseStill) * pair_.spread.radius();
    FinalFit refined = iterate_refinement(pose, pair_.spread, still, limits, problem.control, step);
    refined.contacts = std::move(contacts);
    return refined;
  }

  const ProbePair pair_;
};

}  // namespace

std::unique_ptr<Estimator> estimator_of_probes(const Problem& problem, const Options& options) {
  auto estimator = std::make_unique<ProbeEstimator>(problem, options);
  return estimator->has_surface() ? std::move(estimator) : nullptr;
}

}  // namespace pcl::concave
