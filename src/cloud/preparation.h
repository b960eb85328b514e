#pragma once

#include <array>
#include <memory>
#include <string>
#include <tuple>

#include "cloud/scan.h"

namespace pcl::concave {

/// Clouds of up to this many points are searched whole.
inline constexpr std::size_t kWholeSetSize = 300;

/// A caller's cloud, cleaned but still in its own coordinates.
struct ReadCloud {
  enum class Form {
    /// A mesh's surface, or else as for Points.
    Surface,
    Points,
    /// Only for clouds that are searched whole.
    WithStrays
  };

  ReadCloud(const CloudView& view, Form wanted);

  /// Throws std::invalid_argument if squares of its size would leave a double's range.
  void check_size(const std::string& role) const;

  Form form;
  Cloud cloud;
  Spread spread;
  PrincipalAxes principal;
  /// Flat in z, one point or one line, and flat in any direction.
  bool level, collinear, flat;
};

/// What a PreparedCloud holds.
struct Preparation : std::enable_shared_from_this<Preparation> {
  explicit Preparation(const CloudView& view);

  /// By their Form. Those that are the same are shared.
  std::array<std::shared_ptr<const ReadCloud>, 3> forms;
  /// As a target: by the form, the problem's dimension, that of its shapes, and the unit.
  Memo<std::tuple<ReadCloud::Form, int, int, double>, Scan, 2> framed;
};

/// One run's access to a cloud, which is either read now or was prepared.
class CloudReader {
 public:
  explicit CloudReader(const CloudView& view) : view_(view) {}

  void read(ReadCloud::Form form);
  const ReadCloud* operator->() const { return prepared_ != nullptr ? prepared_ : &*own_; }

  /// Each uses up what was read. A target's frame depends on the source only in its dimensions, so a prepared
  /// one is kept.
  std::shared_ptr<const Scan> as_source(const Frame& frame, int dimension);
  std::shared_ptr<const Scan> as_target(const Frame& frame, int dimension, int shape_dimension);

 private:
  const CloudView& view_;
  const ReadCloud* prepared_ = nullptr;
  std::optional<ReadCloud> own_;
};

}  // namespace pcl::concave
