#include "meshes.h"

#include <algorithm>

namespace pcl::concave::generator {
namespace {

/// A face, in which a point can be looked up without cutting it into triangles.
struct Polygon {
  explicit Polygon(Points all) : corners(std::move(all)) {
    for (std::size_t at = 2; at < corners.size(); ++at)
      normal += (corners[at - 1] - corners[0]).cross(corners[at] - corners[0]);
    normal.normalize();
    along = (corners[1] - corners[0]).normalized();
    for (const Point& corner : corners) bounds.extend(outline.emplace_back(flat(corner)));
  }

  Eigen::Vector2d flat(const Point& point) const {
    return {along.dot(point - corners[0]), normal.cross(along).dot(point - corners[0])};
  }

  /// By the number of edges to the right of the place.
  bool holds(const Eigen::Vector2d& place) const {
    bool inside = false;
    for (std::size_t at = 0; at < outline.size(); ++at) {
      const Eigen::Vector2d a = outline[at] - place, b = outline[(at + 1) % outline.size()] - place;
      if ((a.y() > 0) != (b.y() > 0) && (a.x() * b.y() - a.y() * b.x()) / (b.y() - a.y()) > 0)
        inside = !inside;
    }
    return inside;
  }

  /// The range at which a ray hits it, if that is less than the `nearest` so far, and otherwise that.
  double nearer_hit(const Point& eye, const Point& ray, double nearest) const {
    const double hit = normal.dot(corners[0] - eye) / normal.dot(ray);
    return hit > 0 && hit < nearest && holds(flat(eye + hit * ray)) ? hit : nearest;
  }

  Points corners;
  Point normal = Point::Zero(), along;
  std::vector<Eigen::Vector2d> outline;
  Eigen::AlignedBox2d bounds;
};

std::vector<Polygon> polygons_of(const Mesh& mesh) {
  std::vector<Polygon> polygons;
  std::size_t next = 0;
  for (const std::uint32_t size : mesh.sizes) {
    Points corners;
    while (corners.size() < size) corners.push_back(mesh.vertices[mesh.corners[next++]]);
    polygons.emplace_back(corners);
  }
  return polygons;
}

}  // namespace

void Mesh::add_prism(const std::vector<Eigen::Vector2d>& outline, double bottom, double top,
                     const Pose& place) {
  const auto first = static_cast<std::uint32_t>(vertices.size()),
             count = static_cast<std::uint32_t>(outline.size());
  for (const double height : {bottom, top}) {
    for (const Eigen::Vector2d& corner : outline)
      vertices.push_back(place * Point(corner.x(), corner.y(), height));
  }
  for (std::uint32_t at = 0; at < count; ++at) corners.push_back(first + count - 1 - at);
  for (std::uint32_t at = 0; at < count; ++at) corners.push_back(first + count + at);
  sizes.insert(sizes.end(), 2, count);
  for (std::uint32_t at = 0; at < count; ++at) {
    const std::uint32_t from = first + at, to = first + (at + 1) % count;
    corners.insert(corners.end(), {from, to, to + count, from + count});
    sizes.push_back(4);
  }
}

void Mesh::add_box(const Point& low, const Point& high, const Pose& place) {
  add_prism({{low.x(), low.y()}, {high.x(), low.y()}, {high.x(), high.y()}, {low.x(), high.y()}}, low.z(),
            high.z(), place);
}

CloudView Mesh::view() const {
  CloudView cloud = generator::view(vertices);
  cloud.faces = {corners.data(), sizes.size(), sizes.data()};
  return cloud;
}

Mesh bracket(std::uint64_t seed) {
  Random random(seed);
  const double arm = random.uniform(0.4, 0.6), leg = random.uniform(0.3, 0.45),
               depth = random.uniform(0.35, 0.5);
  Mesh mesh;
  mesh.add_prism({{-1, -0.7},
                  {1, -0.7},
                  {1, leg - 0.9},
                  {0.8, leg - 0.7},
                  {arm - 1, leg - 0.7},
                  {arm - 1, 0.7},
                  {-1, 0.7}},
                 -depth, depth);
  const double boss = random.uniform(0.2, 0.45), rib = random.uniform(-0.1, 0.2);
  mesh.add_box({boss, leg - 0.7, 0}, {boss + 0.3, leg - 0.4, 0.3});
  mesh.add_box({-0.95, rib, depth}, {arm - 1.1, rib + 0.25, depth + 0.25});
  return mesh;
}

Points scan(const Mesh& mesh, const Scanner& scanner, Random& random) {
  const std::vector<Polygon> polygons = polygons_of(mesh);
  const Point ahead = (scanner.aim - scanner.eye).normalized(), right = ahead.unitOrthogonal(),
              up = right.cross(ahead);
  // A box around each face in the scanner's image spares most rays most faces.
  std::vector<Eigen::AlignedBox2d> images(polygons.size());
  for (std::size_t at = 0; at < polygons.size(); ++at) {
    const Points& corners = polygons[at].corners;
    const auto depth = [&](const Point& corner) { return ahead.dot(corner - scanner.eye); };
    const auto is_ahead = [&](const Point& corner) { return depth(corner) > 0; };
    if (std::all_of(corners.begin(), corners.end(), is_ahead)) {
      for (const Point& corner : corners) {
        const Point seen = (corner - scanner.eye) / depth(corner);
        images[at].extend(Eigen::Vector2d(right.dot(seen), up.dot(seen)));
      }
    } else if (std::any_of(corners.begin(), corners.end(), is_ahead)) {
      images[at] = {Eigen::Vector2d::Constant(-HUGE_VAL), Eigen::Vector2d::Constant(HUGE_VAL)};
    }
  }
  Points points;
  while (points.size() < scanner.points) {
    const double x = random.uniform(-1, 1), y = random.uniform(-1, 1);
    const Point ray = (ahead + scanner.width * (x * right + y * up)).normalized();
    double range = HUGE_VAL;
    for (std::size_t at = 0; at < polygons.size(); ++at) {
      if (images[at].contains(scanner.width * Eigen::Vector2d(x, y)))
        range = polygons[at].nearer_hit(scanner.eye, ray, range);
    }
    if (range < HUGE_VAL) points.emplace_back(scanner.eye + (range + scanner.noise * random.normal()) * ray);
  }
  return points;
}

std::vector<double> ranges_from(const Point& eye, const Points& rays, const Mesh& mesh) {
  // Each face is filed under the bearings that its edges span.
  constexpr int kSectors = 720;
  const auto sector_of = [](const Point& way) {
    return static_cast<int>((std::atan2(way.y(), way.x()) / (2 * M_PI) + 1) * kSectors) % kSectors;
  };
  const std::vector<Polygon> polygons = polygons_of(mesh);
  std::vector<std::vector<const Polygon*>> sectors(kSectors);
  for (const Polygon& face : polygons) {
    if (face.normal.dot(eye - face.corners[0]) <= 0) continue;
    for (std::size_t at = 0; at < face.corners.size(); ++at) {
      Point from = face.corners[at] - eye, to = face.corners[(at + 1) % face.corners.size()] - eye;
      if (from.cross(to).z() < 0) std::swap(from, to);
      const int first = sector_of(from), span = (sector_of(to) - first + kSectors) % kSectors;
      for (int sector = first; sector <= first + span; ++sector) {
        std::vector<const Polygon*>& filed = sectors[sector % kSectors];
        if (filed.empty() || filed.back() != &face) filed.push_back(&face);
      }
    }
  }
  std::vector<double> ranges(rays.size(), HUGE_VAL);
  for (std::size_t at = 0; at < rays.size(); ++at) {
    for (const Polygon* face : sectors[sector_of(rays[at])])
      ranges[at] = face->nearer_hit(eye, rays[at], ranges[at]);
  }
  return ranges;
}

Points sampled_all_round(const Mesh& mesh, std::size_t count, double noise, Random& random) {
  const std::vector<Polygon> polygons = polygons_of(mesh);
  std::vector<double> ends = {0};
  for (const Polygon& face : polygons) ends.push_back(ends.back() + face.bounds.volume());
  Points points;
  while (points.size() < count) {
    const Polygon& face =
        polygons[std::upper_bound(ends.begin(), ends.end(), random.uniform(0, ends.back())) - ends.begin() -
                 1];
    const double u = random.uniform(face.bounds.min().x(), face.bounds.max().x());
    const double v = random.uniform(face.bounds.min().y(), face.bounds.max().y());
    if (face.holds({u, v}))
      points.emplace_back(face.corners[0] + u * face.along + v * face.normal.cross(face.along) +
                          noise * random.normal() * face.normal);
  }
  return points;
}

Bin filled_bin(const Mesh& part, std::size_t count, double noise, Random& random) {
  Mesh all;
  all.add_box({-4, -3, -0.1}, {4, 3, 0});
  for (const double side : {-1.0, 1.0}) {
    all.add_box({4 * side - 0.05, -3, 0}, {4 * side + 0.05, 3, 1.5});
    all.add_box({-4, 3 * side - 0.05, 0}, {4, 3 * side + 0.05, 1.5});
  }
  Bin bin;
  for (int attempt = 0; attempt < 1000 && bin.scan_from_part.size() < count; ++attempt) {
    Pose pose = random_pose(Model::Rigid, 3, random);
    for (int axis = 0; axis < 3; ++axis)
      pose.translation()(axis) = random.uniform(-1, 1) * Point(2.9, 1.9, 0.7)(axis);
    pose.translation().z() += 1.7;
    const auto is_near = [&](const Pose& other) {
      return (other.translation() - pose.translation()).norm() < 1.8;
    };
    if (std::any_of(bin.scan_from_part.begin(), bin.scan_from_part.end(), is_near)) continue;
    bin.scan_from_part.push_back(pose);
    for (const std::uint32_t corner : part.corners)
      all.corners.push_back(corner + static_cast<std::uint32_t>(all.vertices.size()));
    all.sizes.insert(all.sizes.end(), part.sizes.begin(), part.sizes.end());
    for (const Point& vertex : part.vertices) all.vertices.push_back(pose * vertex);
  }
  bin.scan = scan(all, {{0.5, -2, 14}, Point::Zero(), 0.32, noise, 40'000}, random);
  return bin;
}

Points town(std::uint64_t seed, const Eigen::Vector2d& corner, double side, Random& random) {
  constexpr double kPlot = 30, kHill = 70, kNoise = 0.03;
  // From 0 to 1, and always the same for one place of a grid.
  const auto number = [seed](const Eigen::Array2d& cell, std::uint64_t kind) {
    std::uint64_t hash = seed * 8 + kind;
    for (const double along : {cell.x(), cell.y(), 0.0}) {
      hash = (hash + static_cast<std::int64_t>(along)) * 0x9E3779B97F4A7C15U;
      hash ^= hash >> 31U;
    }
    return static_cast<double>(hash >> 11U) * 0x1p-53;
  };
  Points points(static_cast<std::size_t>(side * side));
  for (Point& point : points) {
    const double x = random.uniform(0, side), y = random.uniform(0, side);
    const Eigen::Array2d place = corner.array() + Eigen::Array2d(x, y);
    const Eigen::Array2d hill = (place / kHill).floor(), plot = (place / kPlot).floor(),
                         share = place / kHill - hill;
    double height = kNoise * random.normal();
    for (const Eigen::Array2d& step :
         {Eigen::Array2d(0, 0), Eigen::Array2d(0, 1), Eigen::Array2d(1, 0), Eigen::Array2d(1, 1)})
      height += 15 * number(hill + step, 0) * (1 - (share - step).abs()).prod();
    const Eigen::Vector2d in_house =
        Eigen::Rotation2Dd(M_PI * number(plot, 1)) * (place - (plot + 0.5) * kPlot).matrix();
    const Eigen::Array2d half(5 + 7.5 * number(plot, 2), 5 + 3 * number(plot, 3));
    if ((in_house.array().abs() < half).all())
      height += 3 + 5 * number(plot, 4) + (0.3 + 0.6 * number(plot, 5)) * (half.y() - std::abs(in_house.y()));
    point = {place.x(), place.y(), height};
  }
  return points;
}

}  // namespace pcl::concave::generator
