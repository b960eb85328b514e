#include "bending.h"

#include <algorithm>

namespace pcl::concave::generator {

Waves::Waves(double size, int dimension, Random& random) {
  constexpr int kWaves = 12;
  for (int wave = 0; wave < kWaves; ++wave) {
    const double frequency = wave % 3 == 0 ? 2 : 1;
    const Points drawn = scatter(2, dimension, random);
    waves_.push_back({frequency * drawn[0],
                      size * std::sqrt(2.0 / kWaves) / (frequency * frequency) * drawn[1],
                      random.uniform(0, 2 * M_PI)});
  }
}

Point Waves::operator()(const Point& point) const {
  Point bent = point;
  for (const Wave& wave : waves_) bent += std::cos(wave.direction.dot(point) + wave.phase) * wave.amplitude;
  return bent;
}

Points Waves::operator()(Points points) const {
  for (Point& point : points) point = (*this)(point);
  return points;
}

double BentPair::error(const std::vector<std::array<double, 3>>& moved) const {
  Point centre = Point::Zero();
  double sum = 0, squares = 0;
  for (const Point& point : target) centre += point / static_cast<double>(target.size());
  for (const Point& point : target) squares += (point - centre).squaredNorm();
  for (std::size_t at = 0; at < shared; ++at) sum += (Point(moved[at].data()) - places[at]).norm();
  return sum / static_cast<double>(shared) / std::sqrt(squares / static_cast<double>(target.size()));
}

BentPair bent_landmarks(std::uint64_t seed, int dimension, std::size_t count, double size) {
  constexpr double kNoise = 0.003;
  Random random(seed);
  const Waves waves(size, dimension, random);
  const auto anywhere = [&] {
    return Point{random.uniform(-1, 1), random.uniform(-0.8, 0.8),
                 dimension == 3 ? random.uniform(-0.6, 0.6) : 0};
  };
  Points all(count);
  std::generate(all.begin(), all.end(), anywhere);
  std::sort(all.begin(), all.end(), [](const Point& a, const Point& b) { return a.x() < b.x(); });
  const auto cut = static_cast<std::ptrdiff_t>(count / 7);
  BentPair pair{
      {all.begin() + cut, all.end()}, waves(Points(all.begin(), all.end() - cut)), {}, count - 2 * cut};
  for (Point& point : pair.target) point += kNoise * scatter(1, dimension, random)[0];
  for (std::size_t stray = 0; stray < count / 5; ++stray)
    pair.source.push_back(anywhere()), pair.target.push_back(anywhere());
  pair.places = waves(pair.source);
  pair.source = moved(pair.source, random_pose(Model::Rigid, dimension, random));
  return pair;
}

BentPair bent_scans(std::uint64_t seed, std::size_t count, double size) {
  Random random(seed);
  const Waves waves(size, 3, random);
  const Points seen = scan_object(seed, Point::UnitZ(), count, random);
  BentPair pair{{}, waves(scan_object(seed, Point::UnitZ(), count, random)), waves(seen), seen.size()};
  pair.source = moved(seen, random_pose(Model::Rigid, 3, random));
  return pair;
}

Mesh pebble(std::uint64_t seed, std::uint32_t rows) {
  Random random(seed);
  const Points lumps = scatter(14, 3, random);
  const std::uint32_t columns = 2 * rows;
  Mesh mesh;
  for (std::uint32_t row = 0; row < rows; ++row) {
    for (std::uint32_t column = 0; column < columns; ++column) {
      const double polar = M_PI * row / (rows - 1), turn = 2 * M_PI * column / columns;
      const Point way(std::sin(polar) * std::cos(turn), std::sin(polar) * std::sin(turn), std::cos(polar));
      double radius = 0.7;
      for (const Point& lump : lumps)
        radius += 0.14 * lump.norm() * std::exp(22 * (way.dot(lump.normalized()) - 1));
      mesh.vertices.emplace_back(radius * way.cwiseProduct(Point(1.3, 1, 0.8)));
      if (row + 1 == rows) continue;
      const std::uint32_t own = row * columns + column, next = row * columns + (column + 1) % columns;
      mesh.corners.insert(mesh.corners.end(), {own, own + columns, next + columns, next});
      mesh.sizes.push_back(4);
    }
  }
  return mesh;
}

}  // namespace pcl::concave::generator
