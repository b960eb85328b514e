#include "refine/sample_fit.h"

#include "neighbours/landing_steps.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {

RowProducts sum_sample_equations(const SurfelColumns& samples, const SurfelTable& surface,
                                 const SampleFitTerms& terms, std::vector<SampleEquation>* listed) {
  // Looser than the evidence's test, because a rough pose turns the normals too.
  constexpr float kRefiningCosine = 0.8F;
  ProductSums<true> sums;
  Landings landings;
  BlockColumns<8> rows, weighted;
  HWY_ALIGN float weights[kSampleBlock];
  for (int block = 0; block < static_cast<int>(samples.balls.size()); ++block) {
    if (!comes_into(terms.region, samples.balls[block], terms.pose)) continue;
    const int count = landings.land(samples, block, terms.pose, surface);
    for (int at = 0; at < count; at += kSampleLanes) {
      const int sample = landings.kept_at(at);
      const Partners partner = landings.partners(surface, sample);
      const Triple place = landings.place(sample), theirs = partner.normal,
                   offset = difference(place, partner.point);
      const Triple own = turned_normal(samples, block * kSampleBlock + sample, terms.pose);
      const Lanes agreement = inner(own, theirs);
      const auto counts = hn::And(inner(offset, offset) < each(terms.reach * terms.reach),
                                  hn::Abs(agreement) >= each(kRefiningCosine));
      // The mean of the two normals cancels the error that curvature causes between samples.
      // Between agreeing normals, a line gives the inverse of their sum's length to a thousandth.
      const Lanes per_length = each(0.635F) - each(0.135F) * hn::Abs(agreement);
      const Triple normal =
          where(counts, scaled(sum(theirs, scaled(own, hn::CopySign(each(1.0F), agreement))), per_length));
      const Triple arm = where(counts, scaled(difference(place, each(terms.centre)), each(terms.per_radius)));
      const Triple torque = cross(arm, normal);
      const Lanes residual = hn::IfThenElseZero(counts, inner(normal, offset)),
                  share = residual * each(1 / terms.tolerance);
      const Lanes rest = hn::Max(each(0.0F), each(1.0F) - share * share),
                  weight = hn::IfThenElseZero(counts, rest * rest);
      const Lanes row[8] = {normal.x, normal.y, normal.z,           torque.z,
                            torque.y, torque.x, inner(arm, normal), residual};
#pragma GCC unroll 8
      for (int entry = 0; entry < 8; ++entry) {
        put(row[entry], &rows.values[entry][at]);
        put(weight * row[entry], &weighted.values[entry][at]);
      }
      put(weight, weights + at);
    }
    if (listed == nullptr && count > 0) sums.add(weighted, rows, count);
    for (int at = 0; listed != nullptr && at < count; ++at) {
      const auto& places = landings.values;
      const auto& of = rows.values;
      const int sample = landings.kept_at(at);
      if (weights[at] > 0)
        listed->push_back({{places[0][sample], places[1][sample], places[2][sample]},
                           {of[0][at], of[1][at], of[2][at]},
                           of[7][at],
                           weights[at]});
    }
  }
  return sums.totals();
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(sum_sample_equations);

RowProducts fit_sample_lanes(const SurfelColumns& samples, const SurfelTable& surface,
                             const SampleFitTerms& terms, std::vector<SampleEquation>* listed) {
  return HWY_DYNAMIC_DISPATCH(sum_sample_equations)(samples, surface, terms, listed);
}

}  // namespace pcl::concave
#endif
