#include "refine/contact_finder.h"

#include <algorithm>

#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// In voxels. Points this near the other surface may still come to overlap it.
constexpr double kOverlapReach = 2.5;
/// In each direction. The error falls with the root of this, and the time of an easy pair grows with it.
constexpr std::size_t kMostContacts = 3500;

/// A partner whose normal differs by more lies round a corner, or in foliage.
constexpr float kSameFaceCosine = 0.6F;
constexpr std::size_t kContactsPerTask = 256;

/// A normal, or its opposite if that is nearer to `side`.
Eigen::Vector3f to_side_of(const Eigen::Vector3f& side, const Eigen::Vector3f& normal) {
  return std::copysign(1.0F, normal.dot(side)) * normal;
}

float roughness_of(float noise, const Surface& surface) {
  const float voxels = noise / static_cast<float>(surface.voxel);
  return voxels * voxels;
}

/// Where the scanner of one cloud stood, if that is sure, and the other is a building around it whose
/// faces can be told apart.
std::optional<Eigen::Vector3f> eye_before_sheet(const Problem& problem, const DensePair& dense,
                                                const Pose& pose, bool from_target) {
  const DensePair::Side &scan = from_target ? dense.target : dense.source,
                        &other = from_target ? dense.source : dense.target;
  const bool is_mesh = !(from_target ? problem.source : problem.target).triangles.empty();
  if (!is_mesh && (other.sheet.gap == 0 || other.sheet.mixed)) return std::nullopt;
  const std::optional<Sight> sight = sight_of(scan, other, from_target ? inverted(pose) : pose, kSmallSample);
  // From outside, a bent sheet hides less of one face than of the other, whichever was scanned.
  if (!sight || !sight->is_sure || !sight->is_inside) return std::nullopt;
  return sight->eye;
}

}  // namespace

std::vector<Direction> directions_for(const Problem& problem, const DensePair* dense, const Pose& pose,
                                      Stage stage) {
  for (const bool from_target : {false, true}) {
    if (const auto eye =
            dense != nullptr ? eye_before_sheet(problem, *dense, pose, from_target) : std::nullopt)
      return {{from_target, eye}};
  }
  // Triangles make the best anchors. Points from both faces of a sheet make the worst, as their patches mix.
  const auto merit = [&](const Cloud& cloud, const Sheet& sheet) {
    const int of_triangles = cloud.triangles.empty() ? 0 : 1;
    return !sheet.mixed ? of_triangles : (stage != Stage::Trial ? 3 * of_triangles : 0) - 1;
  };
  const int of_source = merit(problem.source, dense != nullptr ? dense->source.sheet : Sheet()),
            of_target = merit(problem.target, dense != nullptr ? dense->target.sheet : Sheet());
  if (stage == Stage::Trial || of_source != of_target) return {{of_source > of_target}};
  return {{false}, {true}};
}

ContactFinder::ContactFinder(const SurfacePair& surfaces, const DensePair* dense, const Pose& start,
                             Stage stage, Direction direction)
    : problem_(surfaces.problem),
      reversed_(direction.from_target),
      onto_(reversed_ ? surfaces.source : surfaces.target),
      is_lifted_(direction.eye) {
  const Surface& from = reversed_ ? surfaces.target : surfaces.source;
  const Cloud& sampled = reversed_ ? problem_.target : problem_.source;
  const Scan& anchored = reversed_ ? problem_.source : problem_.target;
  const Pose onto_from = reversed_ ? inverted(start) : start;
  const Sheet sheet = dense != nullptr ? (reversed_ ? dense->target : dense->source).sheet : Sheet();
  if (sheet.mixed) face_depth_ = problem_.motion.scale_of(onto_from) * sheet.gap / 2;

  const Eigen::Affine3f move = onto_from.cast<float>();
  std::vector<int> close;
  for (std::size_t index = 0; index < from.surfels.size(); ++index) {
    if (onto_.near(move * from.surfels[index].point, static_cast<float>(kOverlapReach * onto_.voxel)) !=
        nullptr)
      close.push_back(static_cast<int>(index));
  }
  close = spaced_sample(close, stage != Stage::Trial ? kMostContacts : kLargeSample);
  Points on_source;
  samples_.reserve(close.size());
  for (const int index : close) {
    const Surfel& surfel = from.surfels[index];
    const Point& point = sampled.points[from.representative[index]];
    // Seen from a voxel towards the scanner, the face that looks at it is the nearer one.
    const double lift =
        is_lifted_ ? std::copysign(onto_.voxel, surfel.normal.dot(*direction.eye - surfel.point)) : 0;
    samples_.push_back(
        {point, surfel.normal, roughness_of(from.roughness[index], from), static_cast<float>(lift)});
    on_source.push_back(reversed_ ? onto_from * point : point);
  }
  spread_ = Spread(on_source);
  if (stage != Stage::Trial || is_lifted_) faces_ = anchored.faces();
  if (faces_) return;
  if (dense != nullptr) {
    const DensePair::Side& side = reversed_ ? dense->source : dense->target;
    dense_ = side.dense.get(), anchors_ = side.filed;
    return;
  }
  anchors_ = anchors_of(anchored, onto_);
}

ContactFinder::Samples ContactFinder::moved(Samples samples, const Pose& pose) const {
  const Pose onto_from = reversed_ ? inverted(pose) : pose;
  const Eigen::Matrix3f turn = normal_map(onto_from).cast<float>();
  for (Sample& sample : samples) {
    sample.point = onto_from * sample.point;
    sample.normal = unit_along(turn * sample.normal);
  }
  return samples;
}

Contacts ContactFinder::lay(const Samples& samples, double reach) const {
  Points lifted(samples.size());
  for (std::size_t at = 0; at < samples.size(); ++at)
    lifted[at] = samples[at].point + (samples[at].lift * samples[at].normal).cast<double>();
  if (is_lifted_) reach += onto_.voxel;
  Contacts contacts(samples.size());
  if (faces_) {
    for (std::size_t at = 0; at < samples.size(); ++at)
      contacts[at] = on_triangle(samples[at], lifted[at], reach);
    return contacts;
  }
  const std::vector<SurfelPoints::Nearest> found = anchors_->nearest_within(lifted, reach);
  for (std::size_t at = 0; at < samples.size(); ++at) {
    if (found[at].index < 0) continue;
    contacts[at] =
        dense_ != nullptr ? on_patch(samples[at], found[at].index) : on_surfel(samples[at], found[at]);
  }
  return contacts;
}

Contact ContactFinder::on_triangle(const Sample& sample, const Point& lifted, double reach) const {
  const std::optional<TriangleTree::Foot> foot = faces_->nearest_within(lifted, reach);
  if (!foot) return {};
  const Eigen::Vector3f normal = foot->normal.cast<float>();
  return {sample.point.cast<float>(), static_cast<float>(foot->normal.dot(sample.point - foot->point)),
          normal, to_side_of(normal, sample.normal)};
}

Contact ContactFinder::on_patch(const Sample& sample, int anchor) const {
  const Patch patch = dense_->patch_at(anchor);
  const Surfel* coarse =
      patch.narrow ? onto_.near(patch.surfel.point, static_cast<float>(onto_.reach)) : nullptr;
  const Eigen::Vector3f normal = (coarse != nullptr ? *coarse : patch.surfel).normal;
  const Eigen::Vector3f place = sample.point.cast<float>(), offset = place - patch.surfel.point;
  const float height = normal.dot(offset);
  // Past its edge, a patch says nothing.
  if (!patch.narrow && (offset - height * normal).norm() > patch.radius) return {};
  return {place, height, normal, to_side_of(normal, sample.normal), 1, roughness_of(patch.noise, onto_)};
}

Contact ContactFinder::on_surfel(const Sample& sample, const SurfelPoints::Nearest& anchor) const {
  // Plane to plane: the mean of both normals cancels curvature, and rough planes say less.
  const int surfel = onto_.surfel_of_point(anchor.index);
  const Eigen::Vector3f normal = onto_.surfels[surfel].normal, other = to_side_of(normal, sample.normal);
  return {sample.point.cast<float>(),
          unit_along(normal + other).dot(anchor.offset),
          normal,
          other,
          1,
          roughness_of(onto_.roughness[surfel], onto_) + sample.roughness};
}

void ContactFinder::add_under(const Pose& pose, double reach, Contacts& contacts) const {
  const double unit = reversed_ ? problem_.motion.scale_of(pose) : 1;
  const auto missed = [&](const Contact& contact) {
    return !(std::abs(contact.residual) < face_depth_) ||
           ((!faces_ || is_lifted_) && contact.normal.dot(contact.other_normal) < kSameFaceCosine);
  };
  std::vector<Contacts> parts(samples_.size() / kContactsPerTask + 1);
  problem_.control.for_chunks(samples_.size(), kContactsPerTask, [&](std::size_t begin, std::size_t end) {
    Contacts part = lay(moved({samples_.data() + begin, samples_.data() + end}, pose), reach / unit);
    part.erase(std::remove_if(part.begin(), part.end(), missed), part.end());
    parts[begin / kContactsPerTask] = reversed_ ? exchanged(std::move(part), pose, unit) : std::move(part);
  });
  for (const Contacts& part : parts) contacts.insert(contacts.end(), part.begin(), part.end());
}

std::optional<Pose> ContactFinder::onto_shared_points(const Pose& pose) const {
  constexpr double kFarCloser = 10;
  if (faces_ || dense_ != nullptr || reversed_) return std::nullopt;
  const Samples samples = spaced_sample(samples_, kSmallSample);
  Points places;
  for (const Sample& sample : samples) places.push_back(pose * sample.point);
  const std::vector<SurfelPoints::Nearest> found = anchors_->nearest_within(places, onto_.voxel);
  std::vector<std::pair<Point, Point>> pairs;
  for (std::size_t at = 0; at < samples.size(); ++at) {
    if (found[at].index >= 0) pairs.emplace_back(samples[at].point, problem_.target.points[found[at].index]);
  }
  if (2 * pairs.size() < kSmallSample) return std::nullopt;
  const auto median_gap = [&](const Pose& under) {
    std::vector<double> gaps;
    for (const auto& [own, theirs] : pairs) gaps.push_back((under * own - theirs).norm());
    return median(gaps);
  };
  const Motion& motion = problem_.motion;
  Pose fitted = pose;
  // The second pass is rid of the few samples that lay nearer to another point than to their own.
  for (int pass = 0; pass < 2; ++pass) {
    const double reach = 2 * median_gap(fitted);
    Moments moments;
    int count = 0;
    for (const auto& [own, theirs] : pairs) {
      if ((fitted * own - theirs).norm() > reach) continue;
      moments.add_pair(own.data(), theirs.data());
      ++count;
    }
    fitted = motion.fit(moments, count);
  }
  const bool coincide = kFarCloser * median_gap(fitted) < median_gap(pose);
  return coincide && motion.limits.allows(fitted) ? std::optional(fitted) : std::nullopt;
}

double ContactFinder::response(const Pose& pose, double reach, double lift,
                               const std::function<double(const Contact&)>& influence) const {
  constexpr std::size_t kLifted = 400;
  const double unit = reversed_ ? problem_.motion.scale_of(pose) : 1;
  const Samples samples = moved(spaced_sample(samples_, kLifted), pose);
  const Contacts level = lay(samples, reach / unit);
  double change = 0, lifts = 0;
  for (const double side : {-1.0, 1.0}) {
    Samples raised = samples;
    for (std::size_t at = 0; at < raised.size(); ++at)
      raised[at].point += side * lift / unit * level[at].normal.cast<double>();
    Contacts lifted = lay(raised, reach / unit);
    for (std::size_t at = 0; at < lifted.size(); ++at) {
      if (!(std::abs(level[at].residual) < face_depth_)) continue;
      lifted[at].residual *= static_cast<float>(std::copysign(unit, lifted[at].normal.dot(level[at].normal)));
      if (std::isfinite(lifted[at].residual)) change += side * influence(lifted[at]);
      lifts += lift;
    }
  }
  return lifts > 0 ? change / lifts : 1;
}

}  // namespace pcl::concave
