#include "surveys.h"

#include "living_room.h"

namespace pcl::concave::generator {

void Survey::add(const Points& seen, Model model, int dimension, Random& random) {
  Pose pose = random_pose(model, dimension, random);
  pose.translation() += seen.front();
  scans.push_back(moved(seen, pose.inverse()));
  scene_from_scan.push_back(pose);
}

void Survey::shuffle(Random& random) {
  Survey mixed;
  for (const int index : random.permutation(scans.size())) {
    mixed.scans.push_back(std::move(scans[index]));
    mixed.scene_from_scan.push_back(scene_from_scan[index]);
  }
  *this = std::move(mixed);
}

std::vector<CloudView> Survey::views() const {
  std::vector<CloudView> all;
  all.reserve(scans.size());
  for (const Points& scan : scans) all.push_back(view(scan));
  return all;
}

double Survey::error(const Transform& transform, std::size_t source, std::size_t target) const {
  const Pose found = as_pose(transform), truth = scene_from_scan[target].inverse() * scene_from_scan[source];
  double squares = 0;
  for (const Point& point : scans[source]) squares += (found * point - truth * point).squaredNorm();
  return std::sqrt(squares / static_cast<double>(scans[source].size()));
}

std::vector<double> Survey::errors(const JoinResult& result) const {
  std::vector<std::size_t> firsts;
  std::vector<double> all;
  for (std::size_t scan = 0; scan < scans.size(); ++scan) {
    const JoinedScan& joined = result.scans[scan];
    if (joined.group == firsts.size()) firsts.push_back(scan);
    all.push_back(error(joined.transform, scan, firsts.at(joined.group)));
  }
  return all;
}

Survey turntable(std::uint64_t seed, std::size_t count, std::size_t points) {
  Random random(seed);
  Survey survey;
  for (std::size_t view = 0; view < count; ++view) {
    const double angle = 2 * M_PI * static_cast<double>(view) / static_cast<double>(count);
    survey.add(scan_object(seed, {std::cos(angle), std::sin(angle), 0}, points, random), Model::Rigid, 3,
               random);
  }
  return survey;
}

Survey living_room_tour() {
  Random random(1);
  const Mesh room = living_room();
  const Eigen::Vector2d aims[] = {{0.3, 1.6}, {0.5, 3},   {1.3, 3.8}, {2.3, 3.6},
                                  {3.4, 3.6}, {4.6, 3.6}, {4.5, 2.3}, {2.6, 2.5}};
  Survey survey;
  for (const Eigen::Vector2d& aim : aims) {
    const Point eye(aim.x() + random.uniform(1, 2.5), aim.y() - 3, 2.8);
    survey.add(scan(room, {eye, {aim.x(), aim.y(), 0.7}, 0.38, 0.004, 15'000}, random), Model::Rigid, 3,
               random);
  }
  survey.scans[0] = moved(survey.scans[0], survey.scene_from_scan[0]);
  survey.scene_from_scan[0].setIdentity();
  return survey;
}

Survey flight(std::uint64_t seed, std::size_t count, std::size_t per_strip, Model model) {
  constexpr double kSide = 80, kStep = 35;
  Random random(seed);
  Survey survey;
  for (std::size_t tile = 0; tile < count; ++tile) {
    const std::size_t strip = tile / per_strip,
                      along = strip % 2 == 0 ? tile % per_strip : per_strip - 1 - tile % per_strip;
    survey.add(town(seed, kStep * Eigen::Vector2d(along, strip), kSide, random), model, 3, random);
  }
  return survey;
}

}  // namespace pcl::concave::generator
