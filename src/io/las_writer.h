#pragma once

#include <Eigen/Geometry>

#include <ostream>

#include "io/las_layout.h"

namespace pcl::concave::io {

/// Writes LAS from pieces, which need not be in memory together. Its header comes first and sums up all
/// points, so each piece is counted before any is written.
class LasWriter {
 public:
  void count(const PointTable& piece);
  /// The `model` gives the header and the records, and each piece must have its fields.
  void begin(const PointTable& model, std::ostream& out, Warnings& warnings);
  void write(const PointTable& piece, std::ostream& out) const;
  void end(std::ostream& out) const { out << after_; }

 private:
  Eigen::AlignedBox3d box_;
  std::vector<std::size_t> returns_;
  std::size_t finite_ = 0, others_ = 0;
  std::string header_, after_;
  std::vector<las::Attribute> attributes_;
};

}  // namespace pcl::concave::io
