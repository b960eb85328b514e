#include "search/copies.h"

#include <algorithm>
#include <numeric>

#include "decide/log_odds.h"
#include "decide/thresholds.h"
#include "support/distinct_poses.h"

namespace pcl::concave {
namespace {

/// Parts that touch share the points along that line, and no more than this share of either's.
constexpr double kMostShared = 0.25;

/// With the odds of there being a copy at its place, whatever other copies there are.
Hypothesis as_copy(Hypothesis hypothesis, const Estimator& estimator) {
  if (hypothesis.features.kind == DataKind::Surfaces) hypothesis.features.kind = DataKind::Copy;
  hypothesis.log_odds = log_odds_of(hypothesis.features, estimator.options.calibration);
  return hypothesis;
}

struct Candidate {
  Hypothesis hypothesis;
  /// The scene's samples that lie on the part, in rising order.
  std::vector<int> explained;
};

double score_of(const Candidate& candidate) {
  return candidate.hypothesis.log_odds;
}

/// The poses of a part that were tried so far.
class Candidates {
 public:
  explicit Candidates(const Estimator& estimator)
      : estimator_(estimator),
        problem_(estimator.problem),
        part_(problem_.source.tree()),
        samples_(estimator.target_samples != nullptr
                     ? problem_.target.subset(*estimator.target_samples).points
                     : problem_.target.points) {
    for (const Point& point : problem_.source.points) bounds_.extend(point);
  }

  void add(const std::vector<Hypothesis>& hypotheses) {
    const std::size_t first = all_.size();
    all_.resize(first + hypotheses.size());
    problem_.control.for_each(hypotheses.size(), [&](std::size_t at) {
      Candidate& candidate = all_[first + at] = {as_copy(hypotheses[at], estimator_), {}};
      if (candidate.hypothesis.fits() && candidate.hypothesis.log_odds > -kClearLead)
        candidate.explained = on_part(samples_, candidate.hypothesis);
    });
    const auto is_hopeless = [](const Candidate& candidate) { return candidate.explained.empty(); };
    all_.erase(std::remove_if(all_.begin(), all_.end(), is_hopeless), all_.end());
  }

  /// Greedily: each takes the points that it explains, and those that need them become its rivals.
  std::vector<Copy> choose() const {
    std::vector<Copy> copies;
    // For each copy, the odds of the best other answer to its points as a multiple of its own.
    std::vector<double> against;
    std::vector<int> owners(samples_.size(), -1);
    for (const int index : best_first(all_)) {
      const auto& [hypothesis, explained] = all_[index];
      if (const int owner = owner_of(explained, owners, copies.size()); owner >= 0) {
        const Hypothesis& chosen = copies[owner].hypothesis;
        const double ratio = std::exp(hypothesis.log_odds - chosen.log_odds);
        if (ratio > against[owner] && !coincide(chosen, hypothesis.pose)) against[owner] = ratio;
      } else if (const double odds = static_cast<double>(1 + copies.size()) * std::exp(hypothesis.log_odds);
                 odds > std::exp(kLeastOdds)) {
        // Each copy makes another likelier, by Laplace's rule of succession.
        for (const int sample : explained) owners[sample] = static_cast<int>(copies.size());
        copies.push_back({hypothesis, odds / (1 + odds)});
        against.push_back(0);
      }
    }
    for (std::size_t at = 0; at < copies.size(); ++at)
      copies[at].probability = 1 / (1 / copies[at].probability + against[at]);
    return copies;
  }

  /// The part, and the scene's points that lie on none of the copies. Nothing if those are too few for
  /// another.
  std::optional<Problem> unexplained_by(const std::vector<Copy>& copies) const {
    std::vector<std::vector<int>> explained(copies.size());
    problem_.control.for_each(copies.size(), [&](std::size_t at) {
      explained[at] = on_part(problem_.target.points, copies[at].hypothesis);
    });
    std::vector<int> left = spaced_indices(problem_.target.size(), SIZE_MAX);
    for (const std::vector<int>& of_copy : explained) {
      for (const int index : of_copy) left[index] = -1;
    }
    left.erase(std::remove(left.begin(), left.end(), -1), left.end());
    const std::size_t part = problem_.source.size();
    if (left.size() < 2 + std::min(part, fewest_with_normals(problem_.shape_dimension)) / 2)
      return std::nullopt;
    const Problem rest = problem_.of_stand_ins(problem_.source.subset(spaced_indices(part, SIZE_MAX)),
                                               problem_.target.subset(left));
    return rest.is_collinear() ? std::nullopt : std::optional(rest);
  }

 private:
  std::vector<int> on_part(const Points& points, const Hypothesis& placed) const {
    const Pose back = inverted(placed.pose);
    const double reach = placed.features.inlier_distance / problem_.motion.scale_of(placed.pose);
    std::vector<int> indices;
    for (int index = 0; index < static_cast<int>(points.size()); ++index) {
      const Point point = back * points[index];
      if (bounds_.squaredExteriorDistance(point) < reach * reach && part_->nearest_within(point, reach) >= 0)
        indices.push_back(index);
    }
    return indices;
  }

  /// The copy that has most of these samples, if the copies together have too many of them. Otherwise -1.
  static int owner_of(const std::vector<int>& samples, const std::vector<int>& owners, std::size_t copies) {
    std::vector<int> counts(copies);
    for (const int sample : samples) {
      if (owners[sample] >= 0) ++counts[owners[sample]];
    }
    if (std::accumulate(counts.begin(), counts.end(), 0) <= kMostShared * static_cast<double>(samples.size()))
      return -1;
    return static_cast<int>(std::max_element(counts.begin(), counts.end()) - counts.begin());
  }

  /// Whether the part fills the same space in both poses, as it does in twins and in versions of one pose.
  bool coincide(Hypothesis first, const Pose& second) const {
    Points moved = spaced_sample(problem_.source.points, 2 * kSmallSample);
    for (Point& point : moved) point = second * point;
    first.features.inlier_distance *= 2;
    return static_cast<double>(on_part(moved, first).size()) >
           (1 - kNegligibleShare / 2) * static_cast<double>(moved.size());
  }

  const Estimator& estimator_;
  const Problem& problem_;
  std::shared_ptr<const KdTree> part_;
  Eigen::AlignedBox3d bounds_;
  Points samples_;
  std::vector<Candidate> all_;
};

}  // namespace

std::vector<Pose> sure_copies(Pipeline& scene) {
  const Estimator& estimator = *scene.estimator;
  const HypothesisSet& hypotheses = scene.hypotheses;
  // With a free scale, small versions of a part fit in many places.
  if (estimator.problem.motion.has_scale() || !estimator.seeks_part) return {};
  const auto is_sure = [&](const Hypothesis& each) {
    return each.fits() && as_copy(each, estimator).log_odds > kClearLead;
  };
  if (std::count_if(hypotheses.ranking().begin(), hypotheses.ranking().end(), is_sure) < 2) return {};
  scene.raise_to(Level::FreeSpace);
  Candidates candidates(estimator);
  candidates.add(hypotheses.ranking());
  std::vector<Pose> poses;
  for (const Copy& copy : candidates.choose()) {
    if (is_sure(copy.hypothesis)) poses.push_back(copy.hypothesis.pose);
  }
  return poses.size() < 2 ? std::vector<Pose>() : poses;
}

std::vector<Copy> search_for_copies(Pipeline& scene, const Options& options) {
  // The later rounds are slow, and are left for when these find nothing new.
  constexpr std::size_t kQuickRounds = 2, kFinalists = 80;
  const Estimator& whole = *scene.estimator;
  const Control& control = whole.problem.control;
  scene.raise_to(Level::FreeSpace);
  Candidates candidates(whole);
  candidates.add(scene.hypotheses.all());
  Random random(options.seed);

  std::vector<Copy> copies = candidates.choose();
  std::size_t known = 0;
  do {
    known = copies.size();
    const std::optional<Problem> rest = candidates.unexplained_by(copies);
    if (!rest) break;
    const std::unique_ptr<Estimator> estimator = whole.make_for_parts(*rest, options);
    for (std::size_t round = 0; round < estimator->rounds.size() && !control.interrupted(); ++round) {
      if (round >= kQuickRounds && copies.size() > known) break;
      control.report({"seeding"});
      const std::vector<Pose> proposed =
          estimator->competing.front()->propose(static_cast<int>(round), random);
      std::vector<Hypothesis> tried = whole.refine_each(estimator->shortlist(proposed, kFinalists));
      candidates.add(tried);
      copies = candidates.choose();
      for (Hypothesis& each : tried) each = as_copy(each, whole);
      keep_distinct(tried, whole.source, whole.resolution);
      scene.tracer.record("copies", tried, copies.size());
    }
  } while (copies.size() > known && copies.size() < options.copies);
  return copies;
}

}  // namespace pcl::concave
