#include "verify/surface_verifier.h"

#include <algorithm>

#include "verify/contact_statistics.h"

namespace pcl::concave {
namespace {

constexpr std::size_t kSamples = 2000;
/// A rough pose is still this many voxels off, so a coarse score cannot ask for more.
constexpr double kCoarseNoise = 0.5;

}  // namespace

SurfaceVerifier::SurfaceVerifier(const SurfacePair& surfaces, Scope scope, const TexturePair* textures)
    : surfaces_(surfaces), textures_(textures) {
  const Problem& problem = surfaces.problem;
  source_views_ = target_views_ = std::make_shared<FreeSpaces>();
  if (scope == Scope::FreeSpace) {
    source_views_ = free_spaces_of(problem.source, surfaces.source, problem);
    // A map was seen from many places.
    if (!surfaces.is_scan_in_map()) target_views_ = free_spaces_of(problem.target, surfaces.target, problem);
  }
  const std::size_t sources = surfaces.source.surfels.size(), targets = surfaces.target.surfels.size();
  source_samples_ = SurfelSample(surfaces.source.sample(kSamples * sources / std::min(sources, targets)));
  target_samples_ = SurfelSample(surfaces.target.sample(kSamples * targets / std::min(sources, targets)));
  if (surfaces.is_scan_in_map()) {
    map_ = problem.target.tree();
  } else if (problem.shape_dimension == 2 && surfaces.sizes.sparse) {
    curve_points_.emplace(surfaces);
  }
}

double SurfaceVerifier::misfit_under(const Pose& pose) const {
  const double blur = surfaces_.target.voxel / 2;
  const std::vector<int> samples = spaced_sample(surfaces_.source.representative, kLargeSample);
  double likelihood = 0;
  for (const int index : samples) {
    const Point moved = pose * surfaces_.problem.source.points[index];
    if (const int nearest = map_->nearest_within(moved, 4 * blur); nearest >= 0)
      likelihood +=
          std::exp(-(surfaces_.problem.target.points[nearest] - moved).squaredNorm() / (2 * blur * blur));
  }
  return 1 - likelihood / static_cast<double>(samples.size());
}

double SurfaceVerifier::coarse_score(const Pose& pose) const {
  const ContactStatistics found(surfaces_.coarse_sample, surfaces_.target, {}, pose,
                                kCoarseNoise * surfaces_.target.voxel);
  const double agreement = found.agreement.weight();
  // The scale makes up for the missing count from the target's side, which penalises shrinking.
  return surfaces_.problem.motion.scale_of(pose) *
         std::sqrt(found.agreement.variety(surfaces_.problem.shape_dimension)) * agreement *
         std::pow(agreement / (agreement + found.diverging + 1), 2);
}

std::vector<Twist> SurfaceVerifier::motions(const Pose& pose) const {
  ContactStatistics found(source_samples_, surfaces_.target, {}, pose, noise_under(pose));
  add_likeness(pose, found.agreement);
  return found.agreement.motions(surfaces_.problem.motion, surfaces_.problem.shape_dimension);
}

Likeness SurfaceVerifier::add_likeness(const Pose& pose, InformationMatrix& information) const {
  Likeness likeness =
      textures_ != nullptr ? textures_->under(pose, source_samples_.surfels.size()) : Likeness();
  for (const Contact& edge : likeness.contacts)
    information.add(edge.place, edge.normal, edge.other_normal, edge.precision);
  return likeness;
}

double SurfaceVerifier::noise_under(const Pose& pose) const {
  return expected_residual(surfaces_.problem.motion.scale_of(pose) * surfaces_.source.noise,
                           surfaces_.target);
}

Features SurfaceVerifier::measure(const Pose& pose) const {
  const Problem& problem = surfaces_.problem;
  const Surface &source = surfaces_.source, &target = surfaces_.target;
  const double noise = noise_under(pose);
  const ContactStatistics forward(source_samples_, target, *target_views_, pose, noise);
  const ContactStatistics backward(target_samples_, source, *source_views_, inverted(pose),
                                   noise / problem.motion.scale_of(pose));
  // A shrunken source touches little of the target, which the geometric mean punishes.
  const double contacts = 1 + std::sqrt(forward.contacts * backward.contacts);
  const auto per_contact = [&](double ContactStatistics::*count) {
    return (forward.*count + backward.*count) / (2 * contacts);
  };
  const auto source_samples = static_cast<double>(source_samples_.surfels.size()),
             target_samples = static_cast<double>(target_samples_.surfels.size());
  const bool on_model = source.closed != target.closed;

  Features features{problem.shape_dimension == 2 ? DataKind::Curves : DataKind::Surfaces};
  features.overlap = std::max(forward.contacts / source_samples, backward.contacts / target_samples);
  features.rmse = std::sqrt(forward.squared_heights / std::max(1.0, forward.contacts));
  features.inlier_distance = target.voxel;
  features.redundancy = contacts - problem.motion.degrees_of_freedom();
  InformationMatrix hold = forward.agreement;
  const Likeness likeness = add_likeness(pose, hold);
  features.information = hold.motions(problem.motion, problem.shape_dimension).front().information;
  features.likeness = likeness.correlation;
  features.textured = likeness.support;
  features.contact_share = contacts / std::min(source_samples, target_samples);
  features.facets = std::sqrt(forward.facets * static_cast<double>(source.surfels.size()) / source_samples *
                              backward.facets * static_cast<double>(target.surfels.size()) / target_samples);
  features.places = std::max(source_samples, target_samples) / std::min(source_samples, target_samples);
  const auto is_model = [&](const Surface& surface, const Scan& scan) {
    return surface.closed || (problem.shape_dimension == 3 && scan.shape.traced) ? 1 : 0;
  };
  features.models = is_model(source, problem.source) + is_model(target, problem.target);
  features.agreement = std::sqrt(forward.agreement.weight() * backward.agreement.weight()) / contacts;
  features.outline = source.closed || target.closed
                         ? kMostOutline
                         : std::min(per_contact(&ContactStatistics::outline), kMostOutline);
  // The far side of a closed model lies behind a scan of its near side, which is no fault.
  // The scan of a whole room is closed too.
  features.diverging = source.closed || target.closed
                           ? std::min(target.closed ? forward.diverging : HUGE_VAL,
                                      source.closed ? backward.diverging : HUGE_VAL) /
                                 contacts
                           : per_contact(&ContactStatistics::diverging);
  features.seen_through = per_contact(&ContactStatistics::seen_through);
  features.off_model = on_model ? 1 - features.overlap : 0;
  if (map_) {
    // What the map leaves out, such as furniture, is all in the misfit. Its walls may be several voxels
    // thick.
    features.misfit = misfit_under(pose);
    features.diverging = 0;
    features.agreement = 1 - *features.misfit;
    features.seen_through = backward.seen_through / std::max(source_samples, backward.contacts);
    features.overlap = forward.contacts / source_samples;
    features.facets = forward.facets * static_cast<double>(source.surfels.size()) / source_samples;
  }
  // The points can only lower the odds, and are slow to try.
  if (const double most = curve_points_ ? log_odds_of(features) : 0; most > 0)
    features.log_likelihood_ratio = curve_points_->log_odds(pose, most);
  return features;
}

}  // namespace pcl::concave
