#include "problem/texture_pair.h"

#include <algorithm>
#include <numeric>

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

enum class Level { Smooth, Sharp };

/// An offset along the surface within the surfel's voxel, from a sequence of low discrepancy.
Eigen::Vector3f jitter(const Surface& surface, int index) {
  constexpr double kPlasticNumber = 1.324717957244746;
  const auto share = [&](double step) {
    return static_cast<float>(surface.voxel * (std::fmod(index * step, 1) - 0.5));
  };
  const Eigen::Vector3f &normal = surface.surfels[index].normal, east = normal.unitOrthogonal();
  return share(1 / kPlasticNumber) * east + share(1 / kPlasticNumber / kPlasticNumber) * normal.cross(east);
}

std::vector<Touch> touches_under(const TexturePair& pair, const Pose& pose, std::size_t samples,
                                 Level level) {
  const Surface &from = pair.surfaces.source, &onto = pair.surfaces.target;
  const auto texels = level == Level::Sharp ? &Texture::shades : &Texture::texels;
  const Eigen::Affine3f move = pose.cast<float>();
  const Eigen::Matrix3f turn = normal_map(pose).cast<float>();
  const auto reach = static_cast<float>(Surface::kSideways * onto.voxel);
  std::vector<Touch> touches;
  for (const int index : spaced_indices(from.surfels.size(), samples)) {
    // If the two grids of voxels are parallel, all their centres would share one error of interpolation.
    const Eigen::Vector3f aside = level == Level::Sharp ? jitter(from, index) : Eigen::Vector3f::Zero();
    const Eigen::Vector3f place = move * (from.surfels[index].point + aside);
    const Surfel* partner = onto.near(place, reach);
    // Past the border a texture is only extrapolated.
    if (partner == nullptr || (partner->on_border && (place - partner->point).norm() > reach / 2)) continue;
    Texture::Texel own = (*pair.source.*texels)[index],
                   theirs = (*pair.target.*texels)[partner - onto.surfels.data()];
    own.contrast += own.gradient.dot(aside);
    own.gradient = turn * own.gradient;
    theirs.contrast += theirs.gradient.dot(place - partner->point);
    touches.push_back({place, own, theirs});
  }
  return touches;
}

/// Turns one side's shades into contrasts with their cells. Both sides then lose their lighting over the very
/// same places, so that a border or a hole in one of them shifts nothing.
void remove_lighting(std::vector<Touch>& touches, Texture::Texel Touch::*side, const Voxels& cells) {
  const auto means_of = [&](const auto& measure) {
    std::vector<float> means(cells.counts.size());
    for (std::size_t at = 0; at < touches.size(); ++at) {
      const int cell = cells.voxel_of_point[at];
      means[cell] += measure((touches[at].*side).contrast, cell) / static_cast<float>(cells.counts[cell]);
    }
    return means;
  };
  const std::vector<float> means = means_of([](float shade, int) { return shade; });
  const std::vector<float> powers =
      means_of([&](float shade, int cell) { return (shade - means[cell]) * (shade - means[cell]); });
  const float power = std::accumulate(powers.begin(), powers.end(), 0.0F) / static_cast<float>(powers.size());
  if (!(power > 0)) return;
  for (std::size_t at = 0; at < touches.size(); ++at) {
    const int cell = cells.voxel_of_point[at];
    const float rms =
        std::sqrt(powers[cell] + Texture::kFaintestContrast * Texture::kFaintestContrast * power);
    Texture::Texel& texel = touches[at].*side;
    texel = {(texel.contrast - means[cell]) / rms, texel.gradient / rms};
  }
}

/// The touches are those of a sample of `samples` surfels.
Likeness likeness_of(const std::vector<Touch>& touches, const SurfacePair& surfaces, std::size_t samples) {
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

}  // namespace

TexturePair::TexturePair(const SurfacePair& pair) : surfaces(pair) {
  pair.problem.control.for_each(2, [&](std::size_t side) {
    const Surface& surface = *pair.shared[side];
    const Scan& scan = side == 0 ? pair.problem.source : pair.problem.target;
    (side == 0 ? source : target) = surface.derived.get({}, [&] { return Texture(scan, surface); });
  });
}

Likeness TexturePair::under(const Pose& pose, std::size_t samples) const {
  return likeness_of(touches_under(*this, pose, samples, Level::Smooth), surfaces, samples);
}

Contacts TexturePair::sharp_edges_under(const Pose& pose) const {
  // In voxels. Lighting is taken to be even over a cell of this size.
  constexpr double kCell = 8;
  const std::size_t samples = surfaces.source.surfels.size();
  std::vector<Touch> touches = touches_under(*this, pose, samples, Level::Sharp);
  Points places;
  for (const Touch& touch : touches) places.emplace_back(touch.place.cast<double>());
  const Voxels cells(places, kCell * surfaces.target.voxel);
  for (const auto side : {&Touch::own, &Touch::theirs}) remove_lighting(touches, side, cells);
  return likeness_of(touches, surfaces, samples).contacts;
}

}  // namespace pcl::concave
