#pragma once

#include <memory>
#include <vector>

#include "decide/hypothesis_set.h"
#include "estimate/exhaustive_task.h"
#include "propose/proposer.h"
#include "refine/convergence.h"
#include "refine/schedule.h"
#include "verify/information_matrix.h"

namespace pcl::concave {

/// What can be measured besides shape. Each takes longer than all else in an easy pair, which does without.
enum class Level { Appearance, FreeSpace };

/// How far a final fit goes. Each includes the one before.
enum class Finish {
  Plain,
  /// It rests on the part of a scene that stayed put, if the rest has moved.
  Stable,
  /// The pose was not the start, so it may also move to the middle of its play.
  Centred,
};

class Estimator;
/// Gives null if the clouds turn out not to suit it.
using MakeEstimator = std::unique_ptr<Estimator> (*)(const Problem&, const Options&);

/// One way to see two clouds: it proposes poses, moves them and measures them, and never says which is right.
class Estimator {
 public:
  virtual ~Estimator() = default;

  virtual Pose move(const Pose& pose, Refinement refinement) const = 0;
  virtual Features measure(const Pose& pose) const = 0;
  /// Fits a pose to the caller's own points, within limits in the caller's units.
  virtual FinalFit final_fit(const Pose& pose, const RefinementOptions& limits, Finish finish) const = 0;

  /// A cheap number that only ranks the rough poses of competing proposers.
  virtual double coarse_score(const Pose& /*pose*/) const { return 0; }
  /// The motions along which the clouds might slide from a pose, the likeliest first.
  virtual std::vector<Twist> motions(const Pose& /*pose*/) const { return {}; }
  /// Poses all around this one, as starts for narrow refinements.
  virtual std::vector<Pose> perturbations(const Pose& /*pose*/, Random& /*random*/) const { return {}; }
  /// Whether the poses differ by a symmetry of either cloud, which may be a reflection.
  virtual bool are_twins(const Pose& /*first*/, const Pose& /*second*/) const { return false; }

  /// A pose that would be as right as the winner, if the sides of a thing that neither scan shows are like
  /// the others.
  virtual std::optional<Pose> unseen_rival(const Hypothesis& /*winner*/) const { return std::nullopt; }

  /// Uses that evidence from now on. False if the clouds have none, or it is in use already.
  virtual bool add_evidence(Level /*level*/) { return false; }
  /// Whether it can tell more of these hypotheses than their log odds do.
  virtual bool can_look_closer(const HypothesisSet& /*hypotheses*/) { return false; }
  /// Then leaves only those that hold, and returns what it found, for the trace.
  virtual const char* look_closer(HypothesisSet& /*hypotheses*/) { return ""; }
  /// The parts of the clouds that are too small for it to resolve, if they may tell poses apart.
  virtual std::optional<Problem> details() const { return std::nullopt; }
  /// Whether the only large facet of each cloud is one plane, under which there is nothing.
  virtual bool stands_on_table() const { return false; }
  /// Nothing unless branching over every pose has a chance, and is worth its time.
  virtual std::optional<ExhaustiveTask> exhaustive_task(const HypothesisSet& /*hypotheses*/,
                                                        bool /*brief*/) const {
    return std::nullopt;
  }

  /// Measures a pose as it stands.
  Hypothesis verify(const Pose& pose) const;
  /// Moves a pose into the nearest good fit, and verifies that.
  Hypothesis refine(const Pose& pose) const;
  std::vector<Hypothesis> refine_each(const std::vector<Pose>& poses) const;
  /// Refines each pose roughly, and keeps at most `count` distinct ones by their coarse scores.
  std::vector<Pose> shortlist(const std::vector<Pose>& poses, std::size_t count) const;
  /// A wide refinement can glue together the two sides of a thin part, each seen by one scan, and so end a
  /// little beside the true pose. Narrow ones from all around these poses find it again.
  std::vector<Hypothesis> perturb(const std::vector<Pose>& poses, Random& random) const;
  /// The poses `distance` to either side, which fit as well if the clouds can slide along each other.
  std::vector<Hypothesis> slide(const Pose& pose, double distance) const;

  const Problem& problem;
  const Options& options;
  const DataKind kind;
  /// The caller's clouds, which differ from those of `problem` if others stand in for them. Poses are the
  /// same.
  const Problem* whole = &problem;
  std::unique_ptr<const Problem> stand_in;

  /// Poses from the first compete for a place on the shortlist. The second give so few that all get one.
  std::vector<std::unique_ptr<Proposer>> competing, admitted;
  struct Round {
    /// The length of the shortlist, and how many of the best on it are also perturbed.
    std::size_t finalists = 0, perturbed = 0;
  };
  /// Without any, the exhaustive search proposes the poses.
  std::vector<Round> rounds;
  /// Two poses are one start if they place this source within `resolution` of each other.
  Spread source;
  double resolution = 0;

  /// The width of the target's voxels, and a point of each. Zero and null if it sees single points.
  double voxel = 0;
  const std::vector<int>* target_samples = nullptr;
  /// The source is a closed model, and the target is not.
  bool seeks_part = false;
  /// For a part of the same clouds.
  MakeEstimator make_for_parts;

 protected:
  Estimator(const Problem& pair, const Options& settings, DataKind data);

  /// Adds the poses that join the principal axes, for a source of this spread.
  void add_axis_proposer(const Spread& spread, std::vector<std::unique_ptr<Proposer>>& proposers) const;
};

std::unique_ptr<Estimator> estimator_of_surfaces(const Problem& problem, const Options& options);
std::unique_ptr<Estimator> estimator_of_points(const Problem& problem, const Options& options);
std::unique_ptr<Estimator> estimator_of_probes(const Problem& problem, const Options& options);
/// For points that fill a volume, or an area in 2D. It sees their boundaries as surfaces.
std::unique_ptr<Estimator> estimator_of_solids(const Problem& problem, const Options& options);
/// For a scan from the street, in a town that lacks its walls or its ground.
std::unique_ptr<Estimator> estimator_of_towns(const Problem& problem, const Options& options);
/// For collinear or identical points, or else for points that fill part of the plane z = 0.
std::unique_ptr<Estimator> estimator_of_featureless(const Problem& problem, const Options& options);

}  // namespace pcl::concave
