#include "io/splats.h"

#include <Eigen/Geometry>
#include <Eigen/SVD>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pcl::concave::io {
namespace {

/// Renderers stop at four.
constexpr int kHighestDegree = 8;

/// The fields named prefix0, prefix1 and so on.
std::vector<int> numbered_fields(const PointTable& table, const std::string& prefix) {
  std::vector<int> fields;
  for (int field = 0;
       (field = table.find(prefix + std::to_string(fields.size()))) >= 0 && table.fields[field].count == 1;)
    fields.push_back(field);
  return fields;
}

void move_shapes(PointTable& table, const Eigen::Matrix3d& linear, const Eigen::Matrix3d& turn) {
  const std::vector<int> rotations = numbered_fields(table, "rot_"),
                         scales = numbered_fields(table, "scale_");
  // Flat splats have two scales.
  if (rotations.size() != 4 || scales.size() < 2 || scales.size() > 3) return;
  const double scale = std::cbrt(std::abs(linear.determinant()));
  const bool similar = linear.isApprox(scale * turn, 1e-9);
  for (std::size_t point = 0; point < table.size; ++point) {
    const auto part = [&](int at) { return table.load(point, rotations[at]); };
    const Eigen::Quaterniond old(part(0), part(1), part(2), part(3));
    Eigen::Vector3d logarithms = Eigen::Vector3d::Constant(-HUGE_VAL);
    for (std::size_t at = 0; at < scales.size(); ++at) logarithms(at) = table.load(point, scales[at]);
    if (!std::isnormal(old.norm()) || !logarithms.array().exp().allFinite()) continue;
    Eigen::Matrix3d axes = old.normalized().toRotationMatrix();
    if (similar) {
      axes = turn * axes;
      logarithms.array() += std::log(scale);
    } else {
      const Eigen::JacobiSVD<Eigen::Matrix3d> shape(
          linear * axes * logarithms.array().exp().matrix().asDiagonal(), Eigen::ComputeFullU);
      axes = shape.matrixU();
      logarithms = shape.singularValues().array().log();
    }
    // An ellipsoid is its own mirror image.
    if (axes.determinant() < 0) axes.col(0) *= -1;
    const Eigen::Quaterniond turned(axes);
    const double parts[] = {turned.w(), turned.x(), turned.y(), turned.z()};
    for (std::size_t at = 0; at < 4; ++at) table.store(point, rotations[at], parts[at] * old.norm());
    for (std::size_t at = 0; at < scales.size(); ++at) table.store(point, scales[at], logarithms(at));
  }
}

/// The real harmonic of that degree and order, with the Condon-Shortley sign, as splat renderers have it.
double harmonic(int degree, int order, const Eigen::Vector3d& direction) {
  const double polar =
      std::sph_legendre(degree, std::abs(order), std::acos(std::clamp(direction.z(), -1.0, 1.0)));
  const double azimuth = std::abs(order) * std::atan2(direction.y(), direction.x());
  return order == 0 ? polar : M_SQRT2 * polar * (order < 0 ? std::sin(azimuth) : std::cos(azimuth));
}

/// Row by row, the matrix that turns one degree's coefficients. Its entries are integrals over the sphere of
/// products of harmonics, and this product rule is exact for polynomials of that degree.
std::vector<double> harmonic_turn(int degree, const Eigen::Matrix3d& turn) {
  const int width = 2 * degree + 1, steps = 2 * degree + 2;
  std::vector<double> matrix(static_cast<std::size_t>(width) * width);
  for (int ring = 0; ring < steps; ++ring) {
    // Fejer's first rule.
    const double polar = M_PI * (ring + 0.5) / steps;
    double weight = 1;
    for (int wave = 1; wave <= steps / 2; ++wave)
      weight -= 2 * std::cos(2 * wave * polar) / (4 * wave * wave - 1);
    weight *= 4 * M_PI / (steps * steps);
    for (int step = 0; step < steps; ++step) {
      const double azimuth = 2 * M_PI * step / steps;
      const Eigen::Vector3d direction(std::sin(polar) * std::cos(azimuth),
                                      std::sin(polar) * std::sin(azimuth), std::cos(polar));
      for (int entry = 0; entry < width * width; ++entry) {
        matrix[entry] += weight * harmonic(degree, entry / width - degree, turn * direction) *
                         harmonic(degree, entry % width - degree, direction);
      }
    }
  }
  return matrix;
}

void turn_harmonics(PointTable& table, const Eigen::Matrix3d& turn) {
  const std::vector<int> fields = numbered_fields(table, "f_rest_");
  const int per_channel = static_cast<int>(fields.size()) / 3;
  for (int degree = 1; degree <= kHighestDegree && degree * (degree + 2) <= per_channel; ++degree) {
    const std::vector<double> matrix = harmonic_turn(degree, turn);
    std::vector<double> old(2 * degree + 1);
    for (std::size_t point = 0; point < table.size; ++point) {
      for (int channel = 0; channel < 3; ++channel) {
        const int* band = &fields[channel * per_channel + degree * degree - 1];
        for (std::size_t at = 0; at < old.size(); ++at) old[at] = table.load(point, band[at]);
        for (std::size_t row = 0; row < old.size(); ++row)
          table.store(point, band[row],
                      std::inner_product(old.begin(), old.end(), &matrix[row * old.size()], 0.0));
      }
    }
  }
}

}  // namespace

void move_splats(PointTable& table, const Eigen::Matrix3d& linear) {
  // The nearest rotation or reflection. Harmonics cannot follow a stretch.
  const Eigen::JacobiSVD<Eigen::Matrix3d> parts(linear, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const Eigen::Matrix3d turn = parts.matrixU() * parts.matrixV().transpose();
  move_shapes(table, linear, turn);
  turn_harmonics(table, turn);
}

}  // namespace pcl::concave::io
