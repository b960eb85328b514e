#include "problem/texture_pair.h"

#include <algorithm>

namespace pcl::concave {
namespace {

/// In voxels. A difference of one RMS contrast weighs as much as a residual of this, which lets firm shape
/// prevail over a camera that is poorly calibrated to its depth sensor.
constexpr float kContrastAsDistance = 0.4F;
/// In RMS contrasts for each voxel. Flatter places hold nothing.
constexpr float kLeastGradient = 0.05F;

/// A surfel of the source that lies on the target.
struct Touch {
  float reliability() const { return std::min(own.reliability, theirs.reliability); }

  Eigen::Vector3f place;
  Texture::Texel own, theirs;
};

std::vector<Touch> touches_under(const TexturePair& pair, const Pose& pose, std::size_t samples) {
  const Surface &from = pair.surfaces.source, &onto = pair.surfaces.target;
  const Eigen::Affine3f move = pose.cast<float>();
  const Eigen::Matrix3f turn = normal_map(pose).cast<float>();
  const auto reach = static_cast<float>(Surface::kSideways * onto.voxel);
  std::vector<Touch> touches;
  for (const int index : spaced_indices(from.surfels.size(), samples)) {
    const Eigen::Vector3f place = move * from.surfels[index].point;
    const Surfel* partner = onto.near(place, reach);
    // Past the border a texture is only extrapolated.
    if (partner == nullptr || (partner->on_border && (place - partner->point).norm() > reach / 2)) continue;
    Texture::Texel own = pair.source->texels[index],
                   theirs = pair.target->texels[partner - onto.surfels.data()];
    own.gradient = turn * own.gradient;
    theirs.contrast += theirs.gradient.dot(place - partner->point);
    touches.push_back({place, own, theirs});
  }
  return touches;
}

}  // namespace

TexturePair::TexturePair(const SurfacePair& pair) : surfaces(pair) {
  pair.problem.control.for_each(2, [&](std::size_t side) {
    const Surface& surface = *pair.shared[side];
    const Scan& scan = side == 0 ? pair.problem.source : pair.problem.target;
    (side == 0 ? source : target) = surface.derived.get({}, [&] { return Texture(scan, surface); });
  });
}

Likeness TexturePair::under(const Pose& pose, std::size_t samples) const {
  const std::vector<Touch> touches = touches_under(*this, pose, samples);
  double own_squares = 0, their_squares = 0, products = 0, squared_products = 0;
  for (const auto& [place, own, theirs] : touches) {
    own_squares += own.contrast * own.contrast;
    their_squares += theirs.contrast * theirs.contrast;
    products += own.contrast * theirs.contrast;
    squared_products += std::pow(own.contrast * theirs.contrast, 2);
  }
  Likeness likeness;
  if (!(squared_products > 0)) return likeness;
  const auto surfels = static_cast<double>(surfaces.source.surfels.size());
  likeness.correlation = products / std::sqrt(own_squares * their_squares);
  likeness.support =
      std::min(own_squares * their_squares / squared_products, static_cast<double>(touches.size())) *
      std::max(1.0, surfels / static_cast<double>(samples));
  if (likeness.correlation <= 0) return likeness;

  // Faint contrasts depend on all that a cloud shows, and the overlap is only a part of that.
  const auto count = static_cast<double>(touches.size());
  const auto own_gain = static_cast<float>(std::sqrt(count / own_squares)),
             their_gain = static_cast<float>(std::sqrt(count / their_squares));
  const auto voxel = static_cast<float>(surfaces.target.voxel),
             trust = static_cast<float>(likeness.correlation);
  // A ragged scan is all border, so only the reliabilities' ratios count.
  float reliability = 0;
  for (const Touch& touch : touches) reliability += touch.reliability() / static_cast<float>(count);
  for (const Touch& touch : touches) {
    const auto& [place, own, theirs] = touch;
    const float slope = their_gain * theirs.gradient.norm();
    if (slope * voxel < kLeastGradient) continue;
    const float difference = their_gain * theirs.contrast - own_gain * own.contrast;
    Contact contact{place, difference / slope, theirs.gradient.normalized(), own_gain / slope * own.gradient};
    const float hold = trust * kContrastAsDistance * voxel * slope;
    contact.precision = hold * hold;
    // Cauchy's weight, since highlights and shadows differ from view to view.
    contact.weight = contact.precision * touch.reliability() / reliability / (1 + difference * difference);
    likeness.contacts.push_back(contact);
  }
  return likeness;
}

}  // namespace pcl::concave
