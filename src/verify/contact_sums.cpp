#include "verify/contact_sums.h"

#include "neighbours/landing_steps.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

/// exp(-x) to a thousandth, from operations that round alike on every instruction set.
HWY_INLINE Lanes decay(Lanes x) {
  constexpr float kNegligible = 40;
  const Lanes eighth = hn::Min(x, each(kNegligible)) * each(0.125F);
  Lanes growth = each(1.0F) + eighth * (each(1.0F) + eighth * (each(0.5F) + eighth * each(1.0F / 6)));
  for (int squaring = 0; squaring < 3; ++squaring) growth *= growth;
  return each(1.0F) / growth;
}

HWY_INLINE int how_many(hn::Mask<SampleFloats> lanes) {
  return static_cast<int>(hn::CountTrue(SampleFloats(), lanes));
}

/// An InformationMatrix's row, times `weight`.
HWY_INLINE void set_information_row(BlockColumns<8>& rows, int at, const Triple& arm, const Triple& normal,
                                    Lanes weight) {
  const Triple force = scaled(normal, weight);
  rows.set(0, at, force);
  rows.set(3, at, cross(arm, force));
  put(inner(arm, force), &rows.values[6][at]);
  put(weight, &rows.values[7][at]);
}

}  // namespace

ContactSums count_landings(const SurfelColumns& samples, const SurfelTable& surface,
                           const ContactSumTerms& terms, std::vector<Landed>* landed) {
  ContactSums found;
  ProductSums<false> products;
  alignas(64) float sums[6][kSumLanes] = {};
  Landings landings;
  BlockColumns<8> own_rows, their_rows;
  if (landed != nullptr) landed->assign(samples.balls.size(), {});
  for (int block = 0; block < static_cast<int>(samples.balls.size()); ++block) {
    if (!comes_into(terms.region, samples.balls[block], terms.pose)) continue;
    if (landed != nullptr) (*landed)[block].clear = UINT64_MAX;
    const int count = landings.land(samples, block, terms.pose, surface), earlier = found.contacts;
    for (int at = 0; at < count; at += kSampleLanes) {
      const int in_block = landings.kept_at(at), sample = block * kSampleBlock + in_block;
      const auto [partner, theirs, border, salience] = landings.partners(surface, in_block);
      const Triple place = landings.place(in_block), offset = difference(place, partner);
      const Lanes squared = inner(offset, offset), height = inner(offset, theirs);
      const auto over = hn::And(squared < each(terms.reach * terms.reach),
                                squared - height * height <= each(terms.sideways * terms.sideways));
      const auto touching = hn::And(over, hn::Abs(height) <= each(terms.voxel));
      const auto at_border = border > each(0.0F);
      const auto diverging = hn::AndNot(hn::Or(touching, at_border), over);
      found.contacts += how_many(touching);
      found.diverging += how_many(diverging);
      found.outline +=
          how_many(hn::And(hn::And(touching, at_border), lanes_at(&samples.border[sample]) > each(0.0F)));
      if (landed != nullptr) {
        Landed& bits = (*landed)[block];
        bits.touching |= bits_of(touching) << in_block;
        bits.diverging |= bits_of(diverging) << in_block;
        bits.clear ^= bits_of(squared <= each(kClearance * terms.voxel * kClearance * terms.voxel))
                      << in_block;
      }

      Triple own = turned_normal(samples, sample, terms.pose);
      const Lanes agreement = inner(own, theirs);
      const auto agrees = hn::And(touching, hn::Abs(agreement) >= each(kAgreeingCosine));
      own = where(agrees, scaled(own, hn::CopySign(each(1.0F), agreement)));
      const Triple both = sum(own, theirs), arm = where(agrees, difference(place, each(terms.origin)));
      const Lanes lifted = inner(both, offset);
      const Lanes weight = hn::IfThenElseZero(
          agrees, decay(lifted * lifted / inner(both, both) * each(0.5F / (terms.noise * terms.noise))));
      set_information_row(own_rows, at, arm, own, weight);
      set_information_row(their_rows, at, arm, theirs, each(1.0F));
      const Lanes summands[6] = {
          weight * arm.x,
          weight * arm.y,
          weight * arm.z,
          weight * inner(arm, arm),
          hn::IfThenElseZero(touching, height * height),
          hn::IfThenElseZero(touching, hn::Min(salience, lanes_at(&samples.salience[sample])))};
#pragma GCC unroll 6
      for (int kind = 0; kind < 6; ++kind)
        put(lanes_at(&sums[kind][at % kSumLanes]) + summands[kind], &sums[kind][at % kSumLanes]);
    }
    if (found.contacts > earlier) products.add(own_rows, their_rows, count);
  }
  found.products = products.totals();
  for (int axis = 0; axis < 3; ++axis) found.arms[axis] = total_of(sums[axis]);
  found.squared_arms = total_of(sums[3]);
  found.squared_heights = total_of(sums[4]);
  found.facets = total_of(sums[5]);
  return found;
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(count_landings);

ContactSums sum_contacts(const SurfelColumns& samples, const SurfelTable& surface,
                         const ContactSumTerms& terms, std::vector<Landed>* landed) {
  return HWY_DYNAMIC_DISPATCH(count_landings)(samples, surface, terms, landed);
}

}  // namespace pcl::concave
#endif
