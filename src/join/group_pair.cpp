#include "join/group_pair.h"

#include <algorithm>

#include "refine/schedule.h"
#include "verify/contact_statistics.h"

namespace pcl::concave {
namespace {

/// A scan that the samples of another may meet.
struct Neighbour {
  /// The surfel that a sample lies over, at most so many voxels away, and its height there.
  std::optional<std::pair<const Surfel*, float>> under(const Surfel& sample, double voxels) const {
    const Surface& surface = sketch->surface;
    const Eigen::Vector3f place = move * sample.point;
    const Surfel* partner = surface.near(place, static_cast<float>(surface.reach));
    if (partner == nullptr) return std::nullopt;
    const Eigen::Vector3f offset = place - partner->point;
    const float height = partner->normal.dot(offset),
                sideways = Surface::kSideways * static_cast<float>(surface.voxel);
    if (std::abs(height) >= voxels * surface.voxel ||
        offset.squaredNorm() - height * height > sideways * sideways)
      return std::nullopt;
    return std::pair(partner, height);
  }

  /// The same where their normals agree too. It is in the sample's frame.
  std::optional<Contact> contact_with(const Surfel& sample, double voxels) const {
    const auto found = under(sample, voxels);
    if (!found) return std::nullopt;
    const auto [partner, height] = *found;
    const Eigen::Vector3f normal = move.linear().transpose() * partner->normal;
    const float cosine = normal.dot(sample.normal);
    if (std::abs(cosine) < kAgreeingCosine) return std::nullopt;
    return Contact{sample.point, height, normal, std::copysign(1.0F, cosine) * sample.normal,
                   robust_weight(height / static_cast<float>(voxels * sketch->surface.voxel))};
  }

  const Sketch* sketch;
  /// From the other's frame.
  Eigen::Affine3f move;
};

/// Those of a group's first `count` scans that may meet a scan, the nearest first.
std::vector<Neighbour> neighbours_of(const Sketch& sketch, const Pose& group_from_scan,
                                     const PlacedScans& group, std::size_t count) {
  std::vector<Neighbour> neighbours;
  for (std::size_t at = 0; at < count; ++at) {
    const PlacedScan& other = group[at];
    if (!sketch.may_meet(*other.sketch, (other.pose.translation() - group_from_scan.translation()).norm()))
      continue;
    neighbours.push_back({other.sketch, (inverted(other.pose) * group_from_scan).cast<float>()});
  }
  std::stable_sort(neighbours.begin(), neighbours.end(), [](const Neighbour& a, const Neighbour& b) {
    return a.move.translation().squaredNorm() < b.move.translation().squaredNorm();
  });
  return neighbours;
}

Contact moved(Contact contact, const Eigen::Affine3f& move) {
  contact.place = move * contact.place;
  contact.normal = move.linear() * contact.normal;
  contact.other_normal = move.linear() * contact.other_normal;
  return contact;
}

/// What the samples of one group find on the other.
struct GroupStatistics : ContactTotals {
  GroupStatistics(const PlacedScans& from, const PlacedScans& onto, const Pose& pose)
      : information(Point::Zero()) {
    on_closed = onto.front().sketch->surface.closed;
    for (std::size_t at = 0; at < from.size(); ++at) {
      const Sketch& sketch = *from[at].sketch;
      std::vector<Neighbour> touched;
      for (const Neighbour& other : neighbours_of(sketch, pose * from[at].pose, onto, onto.size())) {
        if (add_pair(sketch, other)) touched.push_back(other);
      }
      if (touched.empty()) continue;
      const std::vector<Neighbour> earlier = neighbours_of(sketch, from[at].pose, from, at);
      for (const Surfel& sample : sketch.sample.surfels) add_once(sample, from[at], touched, earlier);
    }
    // It is a count, which must not grow with the number of scans that show one place.
    if (contacts > covered) facets_seen_through *= covered / contacts;
  }

  /// Returns whether the two touch.
  bool add_pair(const Sketch& sketch, const Neighbour& other) {
    const Surface& surface = other.sketch->surface;
    const Views views{sketch.views, other.sketch->views, !sketch.surface.closed && !surface.closed};
    const ContactStatistics found(sketch.sample, surface, &views, other.move.cast<double>(),
                                  expected_residual(sketch.surface.noise, surface));
    const double area = sketch.area_per_sample;
    const ChosenViews chosen(found.sight, {}, views, 1 + found.contacts / 2);
    add(found, chosen.own, chosen.theirs, area, area / sketch.area_per_surfel());
    squared_heights += area * found.squared_heights / (surface.voxel * surface.voxel);
    largest_share =
        std::max(largest_share, area * found.contacts / std::min(sketch.area(), other.sketch->area()));
    return found.contacts > 0;
  }

  /// Adds a sample that touches the other group, unless an earlier scan of its own has shown that place.
  void add_once(const Surfel& sample, const PlacedScan& scan, const std::vector<Neighbour>& others,
                const std::vector<Neighbour>& earlier) {
    const auto touches = [&](const Neighbour& other) { return other.under(sample, 1).has_value(); };
    const auto other = std::find_if(others.begin(), others.end(), touches);
    if (other == others.end() || std::any_of(earlier.begin(), earlier.end(), touches)) return;
    const Sketch &own = *scan.sketch, &theirs = *other->sketch;
    const double salience = std::min(sample.salience / own.area_per_surfel(),
                                     other->under(sample, 1)->first->salience / theirs.area_per_surfel());
    covered += own.area_per_sample;
    facets += own.area_per_sample * salience;
    if (const std::optional<Contact> found = other->contact_with(sample, 1)) {
      const Contact contact = moved(*found, scan.pose.cast<float>());
      const double deviations = contact.residual / expected_residual(own.surface.noise, theirs.surface);
      information.add(contact.place, contact.normal, contact.other_normal,
                      static_cast<float>(own.area_per_sample * std::exp(-deviations * deviations / 2)));
    }
  }

  /// This and the totals are summed over all pairs of scans, so that their ratios are those of an ordinary
  /// pair. If any scan could object for its group, a right pose would fare worse the larger the groups are.
  double squared_heights = 0;
  /// Of the smaller scan, in the pair that has most in contact.
  double largest_share = 0;
  /// These count each place once, so that ten views of one wall are no more evidence than one.
  double covered = 0, facets = 0;
  InformationMatrix information;
};

}  // namespace

Contacts contacts_between(const Sketch& source, const Sketch& target, const Pose& pose, double voxels) {
  const Neighbour other{&target, pose.cast<float>()};
  Contacts contacts;
  for (const Surfel& sample : source.sample.surfels) {
    if (const auto contact = other.contact_with(sample, voxels))
      contacts.push_back(moved(*contact, other.move));
  }
  return contacts;
}

Contacts GroupPair::contacts_under(const Pose& pose, double voxels) const {
  // A large group has samples to spare.
  const std::size_t stride = std::min<std::size_t>(1 + source_.size() / 4, 5);
  Contacts contacts;
  for (const PlacedScan& scan : source_) {
    const Pose placed = pose * scan.pose;
    const std::vector<Neighbour> others = neighbours_of(*scan.sketch, placed, target_, target_.size());
    const Surfels& samples = scan.sketch->sample.surfels;
    const Eigen::Affine3f move = placed.cast<float>();
    for (std::size_t at = 0; at < samples.size() && !others.empty();
         at += samples.size() < kLargeSample ? 1 : stride) {
      std::optional<Contact> contact;
      for (auto other = others.begin(); other != others.end() && !contact; ++other)
        contact = other->contact_with(samples[at], voxels);
      if (contact) contacts.push_back(moved(*contact, move));
    }
  }
  return contacts;
}

Pose GroupPair::refine(const Pose& start, bool damped) const {
  return refine_by_schedule(start, damped ? Refinement::Damped : Refinement::Full,
                            [&](const Pose& pose, double voxels) {
                              const Contacts contacts = contacts_under(pose, voxels);
                              if (static_cast<int>(contacts.size()) <= motion_.degrees_of_freedom())
                                return PlaneFit(motion_, Point::Zero(), 1);
                              Points places;
                              for (const Contact& contact : contacts)
                                places.emplace_back(contact.place.cast<double>());
                              const Spread overlap(places);
                              PlaneFit fit(motion_, overlap.centroid, overlap.radius());
                              fit.add(contacts);
                              return fit;
                            });
}

Features GroupPair::measure(const Pose& pose) const {
  const GroupStatistics forward(source_, target_, pose), backward(target_, source_, inverted(pose));
  const Sketch& first = *source_.front().sketch;
  const double contacts = first.area_per_sample + std::sqrt(forward.contacts * backward.contacts);
  const double covered = first.area_per_sample + std::sqrt(forward.covered * backward.covered);
  Features features = shares_of_contacts(first.dimension == 2 ? DataKind::Curves : DataKind::Surfaces,
                                         forward, backward, first.area_per_sample);
  features.contact_share = features.overlap =
      std::clamp(std::sqrt(forward.largest_share * backward.largest_share), 1.0 / kLargeSample, 1.0);
  features.rmse = std::sqrt((forward.squared_heights + backward.squared_heights) / (2 * contacts));
  features.inlier_distance = 1;
  features.redundancy = covered / first.area_per_sample - motion_.degrees_of_freedom();
  features.information = forward.information.motions(motion_, first.dimension).front().information;
  features.facets = std::sqrt(forward.facets * backward.facets);
  return features;
}

}  // namespace pcl::concave
