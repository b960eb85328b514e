#pragma once

#include <pcl/concave/export.h>
#include <pcl/concave/options.h>
#include <pcl/concave/result.h>
#include <pcl/concave/trace.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

namespace pcl::concave {

/// Larger clouds are refused.
inline constexpr std::size_t kMaxPoints = 200'000'000;

/// Polygons over a cloud's points, which the caller owns.
struct FaceView {
  /// The indices of the first face's corners, in order around it, then the second's, and so on.
  const std::uint32_t* corners = nullptr;
  std::size_t count = 0;
  /// How many corners each face has. Null if all are triangles.
  const std::uint32_t* sizes = nullptr;
};

/// An intensity or a colour for each of a cloud's points, which the caller owns. Any range will do.
struct AppearanceView {
  AppearanceView() = default;
  /// `count` is 1 for an intensity, or 3 for the channels of a colour side by side, in any order. A stride of
  /// zero means that one point's follow the last's.
  AppearanceView(const float* values, int count, std::size_t stride_bytes = 0)
      : data(values), channels(count), stride(stride_bytes > 0 ? stride_bytes : count * sizeof(float)) {}
  AppearanceView(const std::uint8_t* values, int count, std::size_t stride_bytes = 0)
      : data(values), channels(count), stride(stride_bytes > 0 ? stride_bytes : count), holds_bytes(true) {}

  const void* data = nullptr;
  int channels = 0;
  std::size_t stride = 0;
  bool holds_bytes = false;
};

struct Preparation;

/// Points that the caller owns: x, y and z side by side, `stride` bytes from one point to the next.
/// For 2D, give every point of a cloud the same z.
struct CloudView {
  CloudView(const float* xyz, std::size_t count, std::size_t stride_bytes = 3 * sizeof(float))
      : data(xyz), size(count), stride(stride_bytes), holds_doubles(false) {}
  CloudView(const double* xyz, std::size_t count, std::size_t stride_bytes = 3 * sizeof(double))
      : data(xyz), size(count), stride(stride_bytes), holds_doubles(true) {}

  const void* data;
  std::size_t size;
  std::size_t stride;
  bool holds_doubles;

  /// With faces the cloud is a mesh, and is matched by its surface rather than by its vertices.
  FaceView faces;

  /// Where the scanner stood, and normals that point to its side of the surface, with the points' type and
  /// stride. Both are hints: they are checked against the points, and wrong ones do no harm.
  std::optional<std::array<double, 3>> viewpoint;
  const void* normals = nullptr;

  /// Set by a PreparedCloud, whose contents then take the place of the points, faces and hints.
  const Preparation* prepared = nullptr;

  /// If both clouds have one, it helps wherever their shape leaves a doubt.
  AppearanceView appearance;

  /// Its x and y are longitude and latitude, so that no pose without a stretch is right.
  bool in_degrees = false;
};

/// A cloud that is registered many times, such as a map or a model. It goes wherever a CloudView does, and
/// gives the same result.
///
/// It holds its own copy, and keeps the surfaces, indexes and tables that each run makes of it, for
/// later runs with partners of about that size. Copies share all that. Any number of threads may use it at
/// once.
class PCL_CONCAVE_API PreparedCloud {
 public:
  /// Throws std::invalid_argument for an empty cloud, or faces that name missing points.
  explicit PreparedCloud(const CloudView& cloud);
  // There is no move, so that none is ever left empty.
  PreparedCloud(const PreparedCloud&) = default;
  PreparedCloud& operator=(const PreparedCloud&) = default;

  /// Makes now what the first registration of such a scan against this cloud would, so that it is as quick as
  /// later ones. For a large map that is the index of its places. Throws as register_clouds() does.
  void prepare_for(const CloudView& scan, const Options& options = {}) const;

  /// Valid for as long as this or a copy of it is.
  operator CloudView() const;

  /// The number of points that it was given.
  std::size_t size() const { return size_; }

 private:
  std::shared_ptr<const Preparation> preparation_;
  std::size_t size_;
};

/// Finds the transform that lays `source` on `target`. Non-finite points, repeated points and far strays
/// are ignored. Throws std::invalid_argument for bad input and std::runtime_error when a back end or
/// library that was asked for is missing. Each message names the cause.
PCL_CONCAVE_API Result register_clouds(const CloudView& source, const CloudView& target,
                                       const Options& options = {});

}  // namespace pcl::concave
