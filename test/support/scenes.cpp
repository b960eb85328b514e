#include "support/scenes.h"

namespace pcl::concave::test {

Mesh furnished_room(std::uint64_t seed) {
  constexpr int kPieces = 26;
  Random random(seed);
  Mesh mesh;
  mesh.add_box({-3, -2.5, 0}, {3, 2.5, 2.6});
  for (int piece = 0; piece < kPieces; ++piece) {
    const double bearing = 2 * M_PI * (piece + random.uniform()) / kPieces, out = random.uniform(0.7, 0.95);
    Pose place(Eigen::Translation3d(3 * out * std::cos(bearing), 2.5 * out * std::sin(bearing), 0));
    place.rotate(Eigen::AngleAxisd(random.uniform(0, M_PI), Point::UnitZ()));
    const double length = random.uniform(0.1, 0.4), width = random.uniform(0.1, 0.25);
    mesh.add_box({-length, -width, 0}, {length, width, random.uniform(0.3, 1.6)}, place);
  }
  return mesh;
}

generator::Pair scrambled(const Points& source, Points target, Random& random) {
  const Pose truth = generator::random_pose(Model::Rigid, 3, random);
  return {generator::moved(source, truth.inverse()), std::move(target), truth};
}

generator::Pair room_views(std::uint64_t seed, double apart) {
  Random random(seed + 1);
  const Mesh room = furnished_room(seed);
  const auto view = [&](double heading) {
    const double x = random.uniform(-0.2, 0.2), y = random.uniform(-0.2, 0.2);
    const Point eye(x, y, 1.5), ahead(std::cos(heading), std::sin(heading), -0.3);
    return scan(room, {eye, eye + ahead, 0.75, 0.005}, random);
  };
  const double heading = random.uniform(0, 2 * M_PI);
  const Points source = view(heading + apart);
  return scrambled(source, view(heading), random);
}

}  // namespace pcl::concave::test
