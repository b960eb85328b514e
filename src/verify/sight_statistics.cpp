#include "verify/sight_statistics.h"

#include <algorithm>

namespace pcl::concave {
namespace {

using Eigen::Vector3f;

/// `bits_of(block)` chooses the samples.
template <class Bits, class Visit>
void for_each_bit(const SurfelSample& samples, const Bits& bits_of, const Visit& visit) {
  for (int block = 0; block < static_cast<int>(samples.columns.balls.size()); ++block) {
    for (std::uint64_t left = bits_of(block); left != 0; left &= left - 1)
      visit(samples.surfels[block * SurfelColumns::kBlock + __builtin_ctzll(left)]);
  }
}

double share_beyond(const Surfels& samples, const Surface& onto, const Eigen::Affine3f& move) {
  const std::size_t stride = 1 + samples.size() / (2 * kSmallSample);
  double beyond = 0, count = 0;
  for (std::size_t at = 0; at < samples.size(); at += stride, ++count) {
    const Vector3f place = move * samples[at].point;
    for (const OuterPlane& plane : onto.outer_planes)
      beyond += plane.has_behind(place, static_cast<float>(onto.voxel)) ? plane.share : 0;
  }
  return beyond / count;
}

}  // namespace

SightStatistics::SightStatistics(const SurfelSample& samples, const std::vector<Landed>& landed,
                                 const Surface& onto, const Views& views, const Pose& pose) {
  const Eigen::Affine3f move = pose.cast<float>();
  beyond = share_beyond(samples.surfels, onto, move);

  const auto object = [&](std::size_t view, const Surfel& sample) {
    ++seen_through[view];
    facets_seen_through[view] += sample.salience;
  };
  for (std::size_t view = 0; view < views.theirs.size(); ++view) {
    const FreeSpace& space = views.theirs[view];
    const auto seen = [&, into_cells = space.into_cells(pose)](int block) {
      const std::uint64_t clear = landed[block].clear;
      return clear == 0 ? 0 : clear & space.saw_through(samples.columns.points, block, into_cells);
    };
    for_each_bit(samples, seen, [&](const Surfel& sample) { object(view, sample); });
  }
  const auto diverging = [&](int block) { return landed[block].diverging; };
  for_each_bit(samples, diverging, [&](const Surfel& sample) {
    const Vector3f place = move * sample.point;
    const Surfel* under = onto.near(place, HUGE_VALF);
    for (std::size_t view = 0; under != nullptr && view < views.theirs.size(); ++view) {
      if (under->normal.dot(place - under->point) *
              under->normal.dot(views.theirs[view].eye() - under->point) >
          0)
        object(view, sample);
    }
  });

  if (!views.sided || views.own.empty() || views.theirs.empty()) return;
  // Contacts count by how squarely both scanners face them.
  double faced[kMostViews][kMostViews] = {};
  const Eigen::Matrix3f turn = move.linear() / move.linear().col(0).norm();
  // A quarter of them give the share well enough.
  const auto touching = [&](int block) { return landed[block].touching & 0x1111111111111111U; };
  for_each_bit(samples, touching, [&](const Surfel& sample) {
    const Surfel* partner = onto.near(move * sample.point, HUGE_VALF);
    const float cosine = partner != nullptr ? partner->normal.dot(turn * sample.normal) : 0;
    if (std::abs(cosine) < kAgreeingCosine) return;
    for (std::size_t own = 0; own < views.own.size(); ++own) {
      const float facing = cosine * sample.normal.dot((views.own[own].eye() - sample.point).normalized());
      for (std::size_t theirs = 0; theirs < views.theirs.size(); ++theirs) {
        const float both =
            facing * partner->normal.dot((views.theirs[theirs].eye() - partner->point).normalized());
        faced[own][theirs] += std::abs(both);
        opposed[own][theirs] -= std::min(both, 0.0F);
      }
    }
  });
  for (int pair = 0; pair < kMostViews * kMostViews; ++pair)
    opposed[pair / kMostViews][pair % kMostViews] /= 0.25 + faced[pair / kMostViews][pair % kMostViews];
}

ChosenViews::ChosenViews(const SightStatistics& forward, const SightStatistics& backward, const Views& views,
                         double contacts) {
  // As shares of the contacts that are seen through.
  constexpr double kCostOfOpposed = 0.5, kCostOfDoubt = 0.03;
  const auto doubt_of = [](const std::vector<FreeSpace>& some, std::size_t at) {
    return some.empty() ? 0 : some[at].doubt();
  };
  double least = HUGE_VAL;
  for (std::size_t one = 0; one < std::max<std::size_t>(1, views.own.size()); ++one) {
    for (std::size_t other = 0; other < std::max<std::size_t>(1, views.theirs.size()); ++other) {
      const double both = doubt_of(views.own, one) + doubt_of(views.theirs, other);
      const double cost = (forward.seen_through[other] + backward.seen_through[one]) / (2 * contacts) +
                          kCostOfOpposed * forward.opposed[one][other] + kCostOfDoubt * both;
      if (cost >= least) continue;
      least = cost;
      own = static_cast<int>(one), theirs = static_cast<int>(other);
    }
  }
}

}  // namespace pcl::concave
