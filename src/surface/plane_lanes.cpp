#include "surface/plane_lanes.h"

#include "neighbours/landing_steps.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

/// The rows of a symmetric matrix.
struct Scatter {
  HWY_INLINE Lanes trace() const { return x.x + y.y + z.z; }
  HWY_INLINE Lanes squared_norm() const { return inner(x, x) + inner(y, y) + inner(z, z); }
  HWY_INLINE void shift(Lanes by) { x.x += by, y.y += by, z.z += by; }

  Triple x, y, z;
};

HWY_INLINE Triple longer_of(const Triple& a, const Triple& b) {
  const auto first = inner(a, a) >= inner(b, b);
  return {hn::IfThenElse(first, a.x, b.x), hn::IfThenElse(first, a.y, b.y), hn::IfThenElse(first, a.z, b.z)};
}

/// In closed form.
HWY_INLINE Triple least_eigenvector(Scatter of) {
  constexpr float kTiny = 1e-12F;
  of.shift(of.trace() * each(-1.0F / 3));
  const Lanes per_size = each(1.0F) / hn::Sqrt(of.squared_norm() * each(1.0F / 6) + each(kTiny * kTiny));
  of = {scaled(of.x, per_size), scaled(of.y, per_size), scaled(of.z, per_size)};
  // Its eigenvalues are now twice the cosines of a third of an angle. The least is -2g, where
  // (2g - 1) sqrt(g + 1) = s, and one step of Newton's from a parabola finds that.
  const Lanes s = hn::Sqrt(hn::Max(each(0.0F), each(1.0F) - each(0.5F) * inner(of.x, cross(of.y, of.z))));
  const Lanes twice = each(1.0F) + s * (each(0.8036F) - each(0.069F) * s),
              root = hn::Sqrt(each(0.5F) * twice + each(1.0F));
  of.shift(twice - each(4.0F / 3) * root * ((twice - each(1.0F)) * root - s) / (twice + each(1.0F)));
  const Triple normal = longer_of(longer_of(cross(of.x, of.y), cross(of.y, of.z)), cross(of.z, of.x));
  // If the points lie on a line, rounding is all that is left of those, and any direction across it will do.
  const Triple line = longer_of(longer_of(of.x, of.y), of.z);
  const Triple across =
      longer_of({hn::Neg(line.y), line.x, each(0.0F)}, {line.z, each(0.0F), hn::Neg(line.x)});
  return unit(longer_of(normal, scaled(across, each(1e-5F))));
}

}  // namespace

void write_planes(int count, int dimension, PlaneLanes& lanes) {
  const Lanes zero = each(0.0F), share = each(1.0F / static_cast<float>(count));
  for (int at = 0; at < kMaxLanes; at += kSampleLanes) {
    const auto point = [&](int rank) HWY_ATTR {
      const auto& [x, y, z] = lanes.points[rank];
      return Triple{lanes_at(x + at), lanes_at(y + at), dimension == 2 ? zero : lanes_at(z + at)};
    };
    const auto store = [&](const Triple& triple, float(&into)[3][kMaxLanes]) HWY_ATTR {
      put(triple.x, into[0] + at), put(triple.y, into[1] + at), put(triple.z, into[2] + at);
    };
    Triple mean = {zero, zero, zero};
    Scatter scatter = {mean, mean, mean};
    for (int rank = 0; rank < count; ++rank) mean = sum(mean, scaled(point(rank), share));
    for (int rank = 0; rank < count; ++rank) {
      const Triple offset = difference(point(rank), mean), part = scaled(offset, share);
      scatter = {sum(scatter.x, scaled(offset, part.x)), sum(scatter.y, scaled(offset, part.y)),
                 sum(scatter.z, scaled(offset, part.z))};
    }
    // Makes z the widest direction, so that the normal lies in the plane.
    if (dimension == 2) scatter.z.z = each(2.0F) * scatter.trace();
    const Triple normal = least_eigenvector(scatter);
    Lanes least = zero;
    for (int rank = 0; rank < count; ++rank) {
      const Lanes height = inner(difference(point(rank), mean), normal);
      least += share * height * height;
    }
    // The other two variances follow from the sum of all, and from that of their squares.
    const Lanes middle = each(0.5F) * (scatter.trace() - least);
    const Lanes apart =
        hn::Sqrt(hn::Max(zero, each(0.5F) * (scatter.squared_norm() - least * least) - middle * middle));
    store(mean, lanes.centroid);
    store(normal, lanes.normal);
    store({least, hn::Max(least, middle - apart), middle + apart}, lanes.variances);
  }
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(write_planes);

void fit_planes(int count, int dimension, PlaneLanes& lanes) {
  HWY_DYNAMIC_DISPATCH(write_planes)(count, dimension, lanes);
}

}  // namespace pcl::concave
#endif
