#include "place/locator.h"

#include <map>

#include "neighbours/voxels.h"
#include "place/shown_space.h"
#include "support/sampling.h"

namespace pcl::concave {
namespace {

/// A map is much wider than high, so its z is up unless that is far from its thinnest direction.
Point up_of(const Spread& map) {
  constexpr double kMostInHeight = 0.05, kAboutUpright = 0.94;
  const Point thinnest = PrincipalAxes(map.covariance).axes.col(2);
  const bool is_level = map.covariance(2, 2) < kMostInHeight * map.covariance.trace();
  return is_level || std::abs(thinnest.z()) > kAboutUpright ? Point::UnitZ() : thinnest;
}

}  // namespace

Locator::Locator(const Scan& scan, const Scan& map, std::shared_ptr<const Tiles> tiles,
                 const Control& control)
    : scan_(scan),
      map_(map),
      tiles_(std::move(tiles)),
      control_(control),
      from_tiles_(make_pose(Eigen::Matrix3d::Identity() / map.frame.unit, map.frame.centre, Point::Zero())),
      levelling_(rotation_between(up_of(map.spread), Point::UnitZ())),
      outline_(Voxels(spaced_sample(scan.points, 20 * kLargeSample), scan.spread.radius() / 8).centroids),
      centre_(Spread(outline_).centroid) {
  std::vector<double> distances;
  for (Point& point : outline_) distances.push_back((point -= centre_).norm());
  reach_ = ranked_value(distances, distances.size() * 9 / 10);
}

double Locator::cell_for(double reach) const {
  constexpr double kCellsPerReach = 25, kLeastSpacings = 2;
  return nearest_power_of_two(
      std::max(reach / kCellsPerReach, kLeastSpacings * tiles_->spacing / map_.frame.unit));
}

void Locator::prepare() const {
  for (const double factor : {M_SQRT1_2, M_SQRT2}) index_with(cell_for(factor * reach_));
}

std::shared_ptr<const PlaceIndex> Locator::index_with(double cell) const {
  const Cache::Key key = {cell, map_.frame.unit};
  if (auto known = tiles_->derived.find<PlaceIndex>(key)) return known;
  std::vector<PlaceIndex::Part> parts(tiles_->all.size());
  control_.for_each(parts.size(), [&](std::size_t at) {
    if (control_.interrupted()) return;
    const Tiles::Tile& tile = tiles_->all[at];
    Points points;
    points.reserve(tile.end - tile.begin);
    for (std::size_t point = tile.begin; point < tile.end; ++point)
      points.push_back(from_tiles_ * tiles_->point_of(tile, point));
    parts[at] = PlaceIndex::Part(Relief(points, cell / 2).marks(levelling_));
  });
  if (control_.interrupted()) return nullptr;
  return tiles_->derived.keep(key, std::make_shared<const PlaceIndex>(parts, cell, control_));
}

template <class Visit>
void Locator::for_tiles_near(const Pose& move, double reach, const Visit& visit) const {
  const Pose whole = move * from_tiles_;
  for (const Tiles::Tile& tile : tiles_->all) {
    if ((whole * tile.box.center()).norm() < reach + tile.box.sizes().norm() / (2 * map_.frame.unit))
      visit(tile);
  }
}

std::vector<double> Locator::heights_at(const Pose& place, const Marks& marks, double cell) const {
  constexpr int kHalf = Page::kMargin, kSteps = 2048;
  constexpr std::size_t kMostStoreys = 4, kPointsPerVote = 13;
  constexpr double kAboutAsMany = 0.7;
  const auto square_of = [&](const Point& point) {
    const Eigen::Array2d cells = point.head<2>().array() / cell + kHalf;
    return cells.minCoeff() >= 0 && cells.maxCoeff() < 2 * kHalf
               ? static_cast<int>(cells.y()) * 2 * kHalf + static_cast<int>(cells.x())
               : -1;
  };
  // The scan's floor and ceiling in each square vote with all of the map's points there.
  std::vector<Eigen::AlignedBox1d> spans(4 * kHalf * kHalf);
  for (const Mark& mark : marks) {
    const int square = square_of(mark.place.cast<double>());
    if (square >= 0 && mark.is_level()) spans[square].extend(mark.place.tail<1>().cast<double>());
  }
  const Pose from_map = inverted(place) * Pose(levelling_), from_tiles = from_map * from_tiles_;
  const double step = cell / 2;
  std::vector<double> offsets;
  for_tiles_near(Eigen::Scaling(1.0, 1.0, 0.0) * from_map, reach_, [&](const Tiles::Tile& tile) {
    for (std::size_t at = tile.begin; at < tile.end; at += kPointsPerVote) {
      const Point point = from_tiles * tiles_->point_of(tile, at);
      const int square = square_of(point);
      if (square < 0 || spans[square].isEmpty()) continue;
      offsets.push_back(point.z() - spans[square].min()(0));
      offsets.push_back(point.z() - spans[square].max()(0));
    }
  });
  if (offsets.empty()) return {};
  const double lowest = median(offsets) - step * kSteps / 2;
  std::vector<double> votes(kSteps), heights;
  for (const double offset : offsets) {
    // Each votes for the two steps that it lies between.
    const double at = std::floor((offset - lowest) / step);
    if (at >= 0 && at < kSteps - 1) ++votes[static_cast<int>(at)], ++votes[static_cast<int>(at) + 1];
  }
  const std::vector<int> order = best_few(votes, 4 * kMostStoreys);
  for (const int at : order) {
    const double height = lowest + at * step;
    const auto is_near = [&](double known) { return std::abs(known - height) < 3.5 * step; };
    if (votes[at] > kAboutAsMany * votes[order[0]] && heights.size() < kMostStoreys &&
        std::none_of(heights.begin(), heights.end(), is_near))
      heights.push_back(height);
  }
  return heights;
}

Locator::Leads Locator::likely_poses(std::size_t first, std::size_t last,
                                     const std::function<bool(const Pose&)>& allowed) {
  constexpr std::size_t kFewestPlaces = 2, kMostPlaces = 8;
  // Of the expectations. Places that fit alike differ by up to a third of this, as they lie between cells.
  constexpr double kNearlyAsGood = 0.08;
  const double cell = cell_for(reach_);
  const std::shared_ptr<const PlaceIndex> index = index_with(cell);
  if (!index) return {};
  if (!relief_) {
    Points points = scan_.points;
    for (Point& point : points) point -= centre_;
    relief_.emplace(points, cell / 2);
  }
  struct Place {
    Pose pose;
    double score;
    /// The pose in the index, and which of the scan's ups it is for.
    Pose on_plan;
    std::size_t up;
  };
  const Points ups = relief_->ups(Point::UnitZ());
  std::vector<Marks> marks(ups.size());
  std::vector<Place> places;
  for (std::size_t up = first; up < std::min(last, ups.size()); ++up) {
    const Pose levelled = make_pose(rotation_between(ups[up], Point::UnitZ()), centre_, Point::Zero());
    marks[up] = relief_->marks(levelled.linear());
    for (const auto& [on_plan, score] : index->places_of(Footprint(marks[up], cell), control_))
      places.push_back({Pose(levelling_.transpose()) * on_plan * levelled, score, on_plan, up});
  }
  keep_distinct(places, scan_.spread, 2 * cell, kSmallSample);
  std::vector<Pose> poses;
  std::size_t count = 0;
  double least = -HUGE_VAL;
  for (const Place& place : places) {
    if (count == kMostPlaces || (count >= kFewestPlaces && place.score < least)) break;
    const std::size_t earlier = poses.size();
    for (const double height : heights_at(place.on_plan, marks[place.up], cell)) {
      const Pose pose = Eigen::Translation3d(height * levelling_.row(2).transpose()) * place.pose;
      if (allowed(pose)) poses.push_back(pose);
    }
    if (poses.size() > earlier && count++ == 0) least = place.score - kNearlyAsGood;
  }
  return {poses, places.size() < kSmallSample || places.back().score < least + kNearlyAsGood / 3};
}

Locator::Excerpt Locator::excerpt(const std::vector<Pose>& poses) const {
  // More would only crowd the voxels.
  const std::size_t most = std::max(2 * scan_.size(), kMostDensePoints / 2) * (1 + poses.size());
  const ShownSpace space(outline_, reach_);
  std::map<const Tiles::Tile*, std::vector<Pose>> near;
  for (const Pose& pose : poses) {
    const Pose from_map = Eigen::Translation3d(-centre_) * inverted(pose);
    for_tiles_near(from_map, space.farthest,
                   [&](const Tiles::Tile& tile) { near[&tile].push_back(from_map * from_tiles_); });
  }
  std::vector<std::pair<const Tiles::Tile*, std::size_t>> inside;
  for (const auto& [tile, moves] : near) {
    for (std::size_t at = tile->begin; at < tile->end; ++at) {
      const auto shows = [&, point = tiles_->point_of(*tile, at)](const Pose& move) {
        return space.holds(move * point);
      };
      if (std::any_of(moves.begin(), moves.end(), shows)) inside.emplace_back(tile, at);
    }
  }
  const auto kept = spaced_sample(inside, most);
  Points points;
  points.reserve(kept.size());
  for (const auto& [tile, at] : kept) points.push_back(from_tiles_ * tiles_->point_of(*tile, at));
  if (points.empty()) return {};
  Cloud cloud = gather_cloud({points.front().data(), points.size()});
  for (std::size_t& index : cloud.origin) {
    if (!tiles_->brightness.empty()) cloud.brightness.push_back(tiles_->brightness[kept[index].second]);
    index = tiles_->origin[kept[index].second];
  }
  const std::size_t thinned = cloud.ignored.thinned + inside.size() - kept.size();
  cloud.ignored = map_.ignored;
  cloud.ignored.thinned = thinned;
  return {std::move(cloud), static_cast<double>(inside.size()) / static_cast<double>(tiles_->size())};
}

}  // namespace pcl::concave
