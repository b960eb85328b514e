#pragma once

#include <pcl/concave/export.h>

#include <array>
#include <cstddef>
#include <string>
#include <string_view>

namespace pcl::concave {

/// The weights that turn what was measured of a pose into its log odds. docs/measuring.md says how to fit
/// them to your own sensor.
class Calibration {
 public:
  using Table = std::array<double, 24>;

  /// The built-in weights.
  PCL_CONCAVE_API Calibration() noexcept;
  /// Those, but for the weights that a file names: each line has a table, a term and a number. Throws
  /// std::invalid_argument with the line and the cause.
  PCL_CONCAVE_API static Calibration read(const std::string& path);

  /// Throws std::invalid_argument if there is no such table or term.
  PCL_CONCAVE_API double& weight(std::string_view table, std::string_view term);
  const Table& table(std::size_t index) const { return tables_[index]; }

 private:
  std::array<Table, 6> tables_{};
};

}  // namespace pcl::concave
