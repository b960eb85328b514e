#include "cloud/cloud.h"

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// More points than this add nothing, because every stage works on samples far smaller.
constexpr std::size_t kMaxKept = std::size_t{1} << 19U;
/// The origin is a no-return marker if it repeats this many times more often than other points do.
constexpr std::size_t kNoReturnRepeats = 10;
/// Strays are among the farthest tenth of the points, beyond a gap that multiplies the distance by this.
constexpr double kStrayGap = 4;
constexpr std::size_t kStrayShareDivisor = 10;

template <class Scalar>
Point read_point(const CloudView& view, std::size_t index) {
  Scalar xyz[3];
  std::memcpy(xyz, static_cast<const char*>(view.data) + index * view.stride, sizeof xyz);
  return {xyz[0] + 0.0, xyz[1] + 0.0, xyz[2] + 0.0};  // Adding zero turns -0 into +0 for the hash.
}

std::uint64_t hash_of(const Point& point) {
  std::uint64_t hash = 0;
  for (int axis = 0; axis < 3; ++axis) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &point(axis), sizeof bits);
    hash = (hash ^ bits ^ (bits >> 32U)) * 0x9E3779B97F4A7C15U;
    hash ^= hash >> 29U;
  }
  return hash * 0xBF58476D1CE4E5B9U;
}

/// Collects distinct points. When full it keeps the half whose hashes have one more leading zero, so the
/// points kept do not depend on their order or on repeats.
class DistinctPoints {
 public:
  explicit DistinctPoints(std::size_t expected) {
    expected = std::min(expected, kMaxKept + 1);
    std::size_t slots = 2;
    while (slots <= expected || slots < 2 * (expected - 1)) slots *= 2;
    slots_.assign(slots, kEmpty);
    cloud_.points.reserve(expected);
    cloud_.origin.reserve(expected);
  }

  /// Starts to fetch the slot that add() will look at.
  void expect(std::uint64_t hash) const {
    if (hash <= largest_hash_) __builtin_prefetch(&slots_[first_slot_of(hash)]);
  }

  void add(const Point& point, std::uint64_t hash, std::size_t origin) {
    if (hash > largest_hash_) {
      ++cloud_.ignored.thinned;
      return;
    }
    std::size_t slot = first_slot_of(hash);
    const auto tag = static_cast<std::uint32_t>(hash >> 8U) << kIndexBits;
    for (; slots_[slot] != kEmpty; slot = (slot + 1) & (slots_.size() - 1)) {
      if ((slots_[slot] ^ tag) >> kIndexBits != 0 || cloud_.points[slots_[slot] ^ tag] != point) continue;
      ++cloud_.ignored.repeated;
      return;
    }
    slots_[slot] = tag | static_cast<std::uint32_t>(cloud_.size());
    cloud_.points.push_back(point);
    cloud_.origin.push_back(origin);
  }

  void thin_if_full() {
    while (cloud_.size() > kMaxKept) {
      const Cloud before = cloud_;
      cloud_.points.clear();
      cloud_.origin.clear();
      std::fill(slots_.begin(), slots_.end(), kEmpty);
      largest_hash_ /= 2;
      cloud_.thinning *= 2;
      for (std::size_t i = 0; i < before.size(); ++i)
        add(before.points[i], hash_of(before.points[i]), before.origin[i]);
    }
  }

  Cloud take() { return std::move(cloud_); }

 private:
  std::size_t first_slot_of(std::uint64_t hash) const { return (hash >> 20U) & (slots_.size() - 1); }

  static constexpr std::uint32_t kEmpty = UINT32_MAX;
  /// A slot holds some bits of the hash above the index, which saves most looks at the points.
  static constexpr unsigned kIndexBits = 20;
  std::vector<std::uint32_t> slots_;
  std::uint64_t largest_hash_ = UINT64_MAX;
  Cloud cloud_;
};

/// Returns how many it removed.
template <class Predicate>
std::size_t remove_points(Cloud& cloud, const Predicate& unwanted) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    if (unwanted(cloud.points[i])) continue;
    cloud.points[kept] = cloud.points[i];
    cloud.origin[kept++] = cloud.origin[i];
  }
  const std::size_t removed = cloud.size() - kept;
  cloud.points.resize(kept);
  cloud.origin.resize(kept);
  return removed;
}

Point median_point(const Points& points) {
  Point middle;
  std::vector<double> values;
  for (int axis = 0; axis < 3; ++axis) {
    values.clear();
    for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / kLargeSample) {
      values.push_back(points[i](axis));
    }
    middle(axis) = median(values);
  }
  return middle;
}

}  // namespace

Cloud Cloud::subset(const std::vector<int>& indices) const {
  Cloud chosen;
  for (const int index : indices) {
    chosen.points.push_back(points[index]);
    chosen.origin.push_back(origin[index]);
  }
  return chosen;
}

Point point_at(const CloudView& view, std::size_t index) {
  return view.holds_doubles ? read_point<double>(view, index) : read_point<float>(view, index);
}

Cloud gather_cloud(const CloudView& view) {
  DistinctPoints distinct(view.size);
  std::size_t finite = 0;
  std::size_t at_origin = 0;
  // In batches, so that the waits for memory overlap.
  constexpr std::size_t kGathered = 32;
  Point points[kGathered];
  std::uint64_t hashes[kGathered];
  for (std::size_t first = 0; first < view.size; first += kGathered) {
    const std::size_t count = std::min(kGathered, view.size - first);
    for (std::size_t at = 0; at < count; ++at) {
      points[at] = point_at(view, first + at);
      distinct.expect(hashes[at] = hash_of(points[at]));
    }
    for (std::size_t at = 0; at < count; ++at) {
      if (!points[at].allFinite()) continue;
      ++finite;
      if (points[at] == Point::Zero()) ++at_origin;
      distinct.add(points[at], hashes[at], first + at);
      distinct.thin_if_full();
    }
  }
  Cloud cloud = distinct.take();
  cloud.ignored.non_finite = view.size - finite;
  if (at_origin < finite &&
      at_origin * cloud.size() * cloud.thinning > kNoReturnRepeats * (finite - at_origin)) {
    remove_points(cloud, [](const Point& point) { return point == Point::Zero(); });
    cloud.ignored.no_return = at_origin;
    cloud.ignored.repeated -= at_origin - 1;  // The origin's hash is zero, so it is never thinned.
  }
  return cloud;
}

void remove_strays(Cloud& cloud) {
  if (cloud.size() < kStrayShareDivisor) return;
  const Point centre = median_point(cloud.points);
  // The largest coordinate, unlike the length, cannot overflow.
  const auto distance = [&](const Point& point) { return (point - centre).cwiseAbs().maxCoeff(); };
  const auto suspects = static_cast<std::ptrdiff_t>(cloud.size() / kStrayShareDivisor);
  // Such a gap leaves a power of two of the distance empty, which is quicker to look for.
  constexpr unsigned kFractionBits = 52;
  std::vector<std::ptrdiff_t> by_exponent(1U << (63 - kFractionBits));
  for (const Point& point : cloud.points) {
    const double away = distance(point);
    std::uint64_t bits = 0;
    std::memcpy(&bits, &away, sizeof bits);
    ++by_exponent[bits >> kFractionBits];
  }
  auto octave =
      std::find_if(by_exponent.rbegin(), by_exponent.rend(), [](std::ptrdiff_t count) { return count > 0; });
  if (std::accumulate(octave, std::find(octave, by_exponent.rend(), 0), std::ptrdiff_t{0}) > suspects) return;
  std::vector<double> distances(cloud.size());
  std::transform(cloud.points.begin(), cloud.points.end(), distances.begin(), distance);
  const auto last_trusted = distances.end() - suspects - 1;
  std::nth_element(distances.begin(), last_trusted, distances.end());

  std::sort(last_trusted, distances.end());
  const auto gap = std::adjacent_find(last_trusted, distances.end(),
                                      [](double inner, double outer) { return outer > kStrayGap * inner; });
  if (gap != distances.end())
    cloud.ignored.stray += remove_points(cloud, [&](const Point& point) { return distance(point) > *gap; });
}

void gather_hints(const CloudView& view, Cloud& cloud) {
  if (view.viewpoint && Point(view.viewpoint->data()).allFinite())
    cloud.viewpoint = Point(view.viewpoint->data());
  if (view.normals == nullptr) return;
  CloudView normals = view;
  normals.data = view.normals;
  cloud.normals.reserve(cloud.size());
  for (const std::size_t index : cloud.origin) {
    const Point normal = point_at(normals, index).normalized();
    cloud.normals.emplace_back((normal.allFinite() ? normal : Point::Zero()).cast<float>());
  }
}

}  // namespace pcl::concave
