#include "propose/pair_features.h"

#include <array>

#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

/// Nearer the normal than this sine, a pair's angle is mostly noise.
constexpr float kLeastAcross = 0.2F;
constexpr int kCoplanarShape =
    (kElevationBins / 2 * 3 * kTiltBins + kTiltBins / 2) * kTiltBins + kTiltBins / 2;

HWY_INLINE Vector along(const float* axis, Vector x, Vector y, Vector z) {
  return all(axis[0]) * x + all(axis[1]) * y + all(axis[2]) * z;
}

/// The bin of a value from -1 to 1.
HWY_INLINE Vector bin_of(Vector value, int bins) {
  const auto count = static_cast<float>(bins);
  return hn::Max(all(0), hn::Min(all(count - 1), hn::Floor((value + all(1)) * all(count / 2))));
}

/// The angle of a unit vector in 256ths of a turn, plus one turn. The cubic is good to half a degree.
HWY_INLINE Vector angle_of(Vector cosine, Vector sine) {
  const Vector ratio = (hn::Abs(sine) - hn::Abs(cosine)) / (hn::Abs(sine) + hn::Abs(cosine));
  const Vector acute = all(32) + ratio * (all(39.7F) - all(7.8F) * ratio * ratio);
  return all(256.5F) + hn::CopySign(hn::IfThenElse(cosine < all(0), all(128) - acute, acute), sine);
}

HWY_INLINE Vector tilt_bins(Vector up, Vector out, Vector side) {
  const auto off_top = hn::Abs(up) < hn::Max(hn::Abs(out), hn::Abs(side));
  const auto on_side = hn::And(off_top, hn::Abs(out) < hn::Abs(side));
  const Vector face = hn::IfThenElseZero(off_top, hn::IfThenElse(on_side, all(2), all(1)));
  const Vector per_major = all(1) / hn::IfThenElse(off_top, hn::IfThenElse(on_side, side, out), up);
  const Vector first = bin_of(hn::IfThenElse(off_top, up, out) * per_major, kTiltBins);
  const Vector second = bin_of(hn::IfThenElse(on_side, out, side) * per_major, kTiltBins);
  return (face * all(kTiltBins) + first) * all(kTiltBins) + second;
}

/// For the surfels from `begin` to `end`. Returns how many it wrote.
HWY_INLINE int write_block_pairs(const PairOrigin& origin, const SurfelColumns& surfels, int begin, int end,
                                 std::int32_t* pairs) {
  const PointColumns &points = surfels.points, &normals = surfels.normals;
  const Floats d;
  const Ints di;
  const int lanes = static_cast<int>(hn::Lanes(d));
  std::size_t count = 0;
  for (int j = begin; j < end; j += lanes) {
    const Vector x = hn::Load(d, &points.x[j]) - all(origin.point[0]);
    const Vector y = hn::Load(d, &points.y[j]) - all(origin.point[1]);
    const Vector z = hn::Load(d, &points.z[j]) - all(origin.point[2]);
    const Vector length = hn::Sqrt(x * x + y * y + z * z);
    auto keep = hn::And(length >= all(origin.step), length < all(origin.longest));
    if (hn::AllFalse(d, keep)) continue;
    const Vector first = along(origin.frame[1], x, y, z), second = along(origin.frame[2], x, y, z);
    const Vector across = hn::Sqrt(first * first + second * second);
    const Vector cosine = first / across, sine = second / across;

    const Vector nx = hn::Load(d, &normals.x[j]), ny = hn::Load(d, &normals.y[j]),
                 nz = hn::Load(d, &normals.z[j]);
    const Vector lean = along(origin.frame[1], nx, ny, nz), other_lean = along(origin.frame[2], nx, ny, nz);
    const Vector tilt = tilt_bins(along(origin.frame[0], nx, ny, nz), cosine * lean + sine * other_lean,
                                  cosine * other_lean - sine * lean);
    const Vector elevation = bin_of(along(origin.frame[0], x, y, z) / length, kElevationBins);
    const Vector bearing = elevation * all(3 * kTiltBins * kTiltBins) + tilt;
    keep = hn::AndNot(bearing == all(kCoplanarShape), hn::And(keep, across >= all(kLeastAcross) * length));

    const Vector shape = hn::Floor(length * all(1 / origin.step)) * all(kShapesPerStep) + bearing;
    const auto whole = [&](Vector value)
                           HWY_ATTR { return hn::ConvertTo(di, hn::IfThenElseZero(keep, value)); };
    const auto pair =
        hn::Or(hn::ShiftLeft<8>(whole(shape)), hn::And(whole(angle_of(cosine, sine)), hn::Set(di, 255)));
    hn::StoreU(hn::IfThenElse(hn::RebindMask(di, keep), pair, hn::Set(di, -1)), di, pairs + count);
    count += lanes;
  }
  // Highway's own compression rebuilds a table for each vector under GCC, and is slower than this.
  int kept = 0;
  for (std::size_t at = 0; at < count; ++at) {
    const std::int32_t pair = pairs[at];
    pairs[kept] = pair;
    kept += pair >= 0 ? 1 : 0;
  }
  return kept;
}

}  // namespace

void write_pairs(const PairOrigin& origin, const SurfelColumns& surfels, std::vector<std::int32_t>& pairs) {
  pairs.clear();
  for (int block = 0; block < static_cast<int>(surfels.balls.size()); ++block) {
    const auto& [centre, radius] = surfels.balls[block];
    const float x = centre[0] - origin.point[0], y = centre[1] - origin.point[1],
                z = centre[2] - origin.point[2];
    if (x * x + y * y + z * z > (radius + origin.longest) * (radius + origin.longest)) continue;
    std::int32_t written[SurfelColumns::kBlock];
    const int begin = block * SurfelColumns::kBlock,
              end = std::min(surfels.points.size, begin + SurfelColumns::kBlock);
    pairs.insert(pairs.end(), written, written + write_block_pairs(origin, surfels, begin, end, written));
  }
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(write_pairs);

void describe_pairs(const PairOrigin& origin, const SurfelColumns& surfels,
                    std::vector<std::int32_t>& pairs) {
  HWY_DYNAMIC_DISPATCH(write_pairs)(origin, surfels, pairs);
}

void reverse_pairs(std::vector<std::int32_t>& pairs) {
  // The half turn negates the elevation, the angle, and the second normal's up and side components.
  static constexpr auto kChange = [] {
    std::array<int, kShapesPerStep> change{};
    for (int bearing = 0; bearing < kShapesPerStep; ++bearing) {
      const int second = bearing % kTiltBins, first = bearing / kTiltBins % kTiltBins,
                face = bearing / (kTiltBins * kTiltBins) % 3;
      int reversed = (kElevationBins - 1 - bearing / (3 * kTiltBins * kTiltBins)) * 3 + face;
      reversed = reversed * kTiltBins + (face == 2 ? first : kTiltBins - 1 - first);
      change[bearing] = reversed * kTiltBins + (face == 0 ? second : kTiltBins - 1 - second) - bearing;
    }
    return change;
  }();
  for (std::int32_t& pair : pairs)
    pair = ((pair >> 8) + kChange[(pair >> 8) % kShapesPerStep]) << 8 | (-pair & 255);
}

}  // namespace pcl::concave
#endif
