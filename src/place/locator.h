#pragma once

#include "cloud/tiles.h"
#include "place/place_index.h"

namespace pcl::concave {

/// Says where a scan may lie in a map that is far larger, and cuts those places out. Poses are in their
/// frames.
class Locator {
 public:
  /// `tiles` has all the points of `map`.
  Locator(const Scan& scan, const Scan& map, std::shared_ptr<const Tiles> tiles, const Control& control);

  /// Indexes the map for scans that are up to a third smaller or larger than this one.
  void prepare() const;

  struct Leads {
    /// A few that are about a voxel off, the likeliest first.
    std::vector<Pose> poses;
    /// False if a hundred places fit the plan about as well as the first.
    bool stands_out = false;
  };
  /// Tries the scan's likely ups from `first` to `last`. Only those poses count that are `allowed`.
  Leads likely_poses(std::size_t first, std::size_t last, const std::function<bool(const Pose&)>& allowed);

  struct Excerpt {
    Cloud cloud;
    /// Of the map's points, counting those that were thinned out.
    double share = 0;
  };
  /// The map's points in and around the space that the scan shows, under each pose.
  Excerpt excerpt(const std::vector<Pose>& poses) const;

 private:
  double cell_for(double reach) const;
  /// Null if the run is interrupted before it is made.
  std::shared_ptr<const PlaceIndex> index_with(double cell) const;
  /// The heights at which levelled marks, under a place of the index, lie on the map. Each storey has one.
  std::vector<double> heights_at(const Pose& place, const Marks& marks, double cell) const;
  /// Visits the tiles that come within `reach` of the origin, once `move` has taken them from the map's
  /// frame.
  template <class Visit>
  void for_tiles_near(const Pose& move, double reach, const Visit& visit) const;

  const Scan &scan_, &map_;
  std::shared_ptr<const Tiles> tiles_;
  const Control& control_;
  /// Takes the tiles' points into the map's frame, and turns its up into z.
  Pose from_tiles_;
  Eigen::Matrix3d levelling_;
  /// The scan's points, evenly by area and about their centre, and the distance that nearly all stay within.
  Points outline_;
  Point centre_;
  double reach_;
  std::optional<Relief> relief_;
};

}  // namespace pcl::concave
