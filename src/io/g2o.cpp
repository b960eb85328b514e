#include "io/g2o.h"

#include "io/text_scanner.h"
#include "io/vector_fields.h"

namespace pcl::concave::io {
namespace {

using Information = Eigen::Matrix<double, 6, 6>;

void write_numbers(const std::vector<double>& numbers, std::ostream& out) {
  for (const double number : numbers) out << ' ' << number_text(number + 0.0);
}

/// From a vertex's frame to its scan's. About a far origin, a solver's small turn would be a long way. g2o's
/// poses are rigid, so a vertex has the scale of its group.
Eigen::Affine3d scan_from_vertex(const JoinedScan& scan) {
  return Eigen::Translation3d(Eigen::Vector3d(scan.centre.data())) *
         Eigen::Scaling(1 / as_pose(scan.transform).linear().col(0).norm());
}

std::vector<double> numbers_of(const Eigen::Affine3d& pose, bool planar) {
  const Eigen::Vector3d place = pose.translation();
  if (planar) return {place.x(), place.y(), std::atan2(pose(1, 0), pose(0, 0))};
  const Eigen::Quaterniond turn(Eigen::Matrix3d(pose.linear().colwise().normalized()));
  return {place.x(), place.y(), place.z(), turn.x(), turn.y(), turn.z(), turn.w()};
}

/// g2o's error is a motion of the source's frame: a translation, and then a quaternion's vector part, which
/// is half the rotation vector. In 2D it is the whole angle.
std::vector<double> upper_triangle(const JoinLink& link, const JoinedScan& source, bool planar) {
  const Eigen::Affine3d pose = as_pose(link.transform) * scan_from_vertex(source);
  const Eigen::Vector3d arm = pose.translation() - Eigen::Vector3d(link.centre.data());
  Information ours_from_theirs = Information::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    const Eigen::Vector3d way = pose.linear().col(axis), turn = (planar ? 1 : 2) * way.normalized();
    ours_from_theirs.col(axis).tail<3>() = way;
    ours_from_theirs.col(3 + axis) << turn, arm.cross(turn);
  }
  const Information theirs = ours_from_theirs.transpose().lazyProduct(
      Information(link.information.data()).lazyProduct(ours_from_theirs));
  const std::vector<int> kept = planar ? std::vector{0, 1, 5} : std::vector{0, 1, 2, 3, 4, 5};
  std::vector<double> numbers;
  for (auto row = kept.begin(); row != kept.end(); ++row) {
    for (auto column = row; column != kept.end(); ++column) numbers.push_back(theirs(*row, *column));
  }
  return numbers;
}

}  // namespace

void write_g2o(const JoinResult& result, std::ostream& out) {
  const bool planar = result.dimension == 2;
  const char* kind = planar ? "SE2" : "SE3:QUAT";
  std::vector<bool> linked(result.scans.size());
  for (const JoinLink& link : result.links) {
    if (link.used) linked[link.source] = linked[link.target] = true;
  }
  for (std::size_t scan = 0; scan < linked.size(); ++scan) {
    if (!linked[scan]) continue;
    out << "VERTEX_" << kind << ' ' << scan;
    write_numbers(
        numbers_of(as_pose(result.scans[scan].transform) * scan_from_vertex(result.scans[scan]), planar),
        out);
    out << '\n';
  }
  for (const JoinLink& link : result.links) {
    if (!link.used) continue;
    out << "EDGE_" << kind << ' ' << link.target << ' ' << link.source;
    const JoinedScan &source = result.scans[link.source], &target = result.scans[link.target];
    write_numbers(
        numbers_of(scan_from_vertex(target).inverse() * as_pose(link.transform) * scan_from_vertex(source),
                   planar),
        out);
    write_numbers(upper_triangle(link, source, planar), out);
    out << '\n';
  }
}

}  // namespace pcl::concave::io
