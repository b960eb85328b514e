#include "generator.h"

namespace pcl::concave::generator {
namespace {

using RowMajor4 = Eigen::Matrix<double, 4, 4, Eigen::RowMajor>;

Point normal_point(int dimension, Random& random) {
  Point point = Point::Zero();
  for (int axis = 0; axis < dimension; ++axis) point(axis) = random.normal();
  return point;
}

/// A stretched sphere or circle with bumps and dents.
class Lump {
 public:
  Lump(std::uint64_t seed, int dimension) {
    Random random(seed);
    for (int count = dimension == 2 ? 14 : 70; count > 0; --count) {
      bumps_.push_back(
          {normal_point(dimension, random).normalized(), random.uniform(-0.22, 0.3), random.uniform(15, 70)});
    }
  }

  Point towards(const Point& direction) const {
    double swell = 0;
    for (const Bump& bump : bumps_)
      swell += bump.height * std::exp(bump.sharpness * (direction.dot(bump.centre) - 1));
    return std::exp(swell) * direction.cwiseProduct(Point(1.2, 0.9, 0.75));
  }

 private:
  struct Bump {
    Point centre;
    double height, sharpness;
  };
  std::vector<Bump> bumps_;
};

Points shuffled(const Points& points, Random& random) {
  Points mixed;
  for (const int index : random.permutation(points.size())) mixed.push_back(points[index]);
  return mixed;
}

}  // namespace

double Pair::error(const Transform& transform) const {
  const Pose pose = as_pose(transform);
  double squares = 0;
  for (const Point& point : source) squares += (pose * point - target_from_source * point).squaredNorm();
  Point centroid = Point::Zero();
  for (const Point& point : target) centroid += point / static_cast<double>(target.size());
  double spread = 0;
  for (const Point& point : target) spread += (point - centroid).squaredNorm();
  return std::sqrt(squares / static_cast<double>(source.size()) /
                   (spread / static_cast<double>(target.size())));
}

Pose as_pose(const Transform& transform) {
  return Pose(Eigen::Matrix4d(RowMajor4(transform.data())));
}

Transform as_transform(const Pose& pose) {
  Transform transform{};
  RowMajor4::Map(transform.data()) = pose.matrix();
  return transform;
}

Points moved(Points points, const Pose& pose) {
  for (Point& point : points) point = pose * point;
  return points;
}

Pose random_pose(Model model, int dimension, Random& random) {
  Pose pose = Pose::Identity();
  pose.translation() = 1.5 * normal_point(dimension, random);
  if (model != Model::AxisScale) {
    const Point axis =
        dimension == 2 || model == Model::Yaw ? Point::UnitZ() : normal_point(3, random).normalized();
    pose.rotate(Eigen::AngleAxisd(random.uniform(0.5, 2 * M_PI - 0.5), axis));
  }
  if (model == Model::Rigid || model == Model::Yaw) return pose;
  Eigen::Matrix3d stretch = Eigen::Matrix3d::Identity();
  const double scale = random.uniform(0.6, 1.4);
  for (int row = 0; row < dimension; ++row) {
    for (int column = 0; column < dimension; ++column) {
      if (model == Model::Affine || (model == Model::AxisScale && row == column)) {
        stretch(row, column) += random.uniform(-0.12, 0.12);
      }
    }
    stretch.row(row) *= scale;
  }
  pose.linear() *= stretch;
  return pose;
}

Points scan_object(std::uint64_t seed, const Point& direction, std::size_t count, Random& random) {
  constexpr double kNoise = 0.002;
  const Lump lump(seed, 3);
  Points points;
  while (points.size() < count) {
    const Point ray = normal_point(3, random).normalized();
    if (ray.dot(direction) > 0) points.emplace_back(lump.towards(ray) + kNoise * normal_point(3, random));
  }
  return points;
}

Pair scans(std::uint64_t seed, std::size_t count, Model model) {
  Random random(seed + 1);
  Pair pair;
  pair.target_from_source = random_pose(model, 3, random);
  pair.target = scan_object(seed, Point(-0.5, 0, std::sqrt(0.75)), count, random);
  pair.source = moved(scan_object(seed, Point(0.5, 0, std::sqrt(0.75)), count, random),
                      pair.target_from_source.inverse());
  return pair;
}

Points shape(std::uint64_t seed, int dimension, std::size_t count) {
  const Lump lump(seed, dimension);
  Random random(seed + 2);
  Points points;
  for (std::size_t index = 0; index < count; ++index) {
    const double angle =
        2 * M_PI * (static_cast<double>(index) + random.uniform(0, 0.6)) / static_cast<double>(count);
    points.push_back(lump.towards(dimension == 2 ? Point(std::cos(angle), std::sin(angle), 0)
                                                 : normal_point(3, random).normalized()));
  }
  return points;
}

Pair shapes(std::uint64_t seed, const ShapeSettings& settings) {
  Random random(seed + 3);
  Pair pair;
  pair.matches = settings.count;
  pair.source = pair.target = shape(seed, settings.dimension, settings.count);
  for (Point& point : pair.target) point += settings.noise * normal_point(settings.dimension, random);
  const Point side = 1.5 * normal_point(settings.dimension, random).normalized();
  for (auto left = std::lround(settings.outliers * static_cast<double>(settings.count)); left > 0; --left) {
    pair.source.emplace_back(0.5 * normal_point(settings.dimension, random) + side);
    pair.target.emplace_back(0.5 * normal_point(settings.dimension, random) - side);
  }
  pair.target_from_source = random_pose(settings.model, settings.dimension, random);
  pair.source = shuffled(moved(pair.source, pair.target_from_source.inverse()), random);
  pair.target = shuffled(pair.target, random);
  return pair;
}

Points scatter(std::size_t count, int dimension, Random& random) {
  Points points(count);
  for (Point& point : points) point = normal_point(dimension, random);
  return points;
}

}  // namespace pcl::concave::generator
