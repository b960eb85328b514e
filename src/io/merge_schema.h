#pragma once

#include <set>

#include "io/point_table.h"

namespace pcl::concave::io {

/// The fields of a cloud that is merged from pieces, chosen so that each value of each piece keeps its
/// meaning. Every piece is added, then the schema is settled, and then each piece is conformed to it.
class MergeSchema {
 public:
  /// For the format that a lower-case extension names.
  explicit MergeSchema(std::string extension);

  /// Throws if that format cannot hold the piece.
  void add(PointTable piece);
  /// Returns the merged cloud without its points. Throws if no type can hold all the values of some field.
  PointTable settle();
  /// Gives a piece the merged cloud's fields. Those that it lacks are zero.
  PointTable conformed(PointTable piece, Warnings& warnings) const;

 private:
  /// A piece in terms that do not depend on its format.
  struct Plain {
    explicit Plain(PointTable piece);

    PointTable table;
    std::optional<double> full_brightness;
    /// Which of LAS's two clocks it has times of, if any.
    bool has_week_time = false, has_standard_time = false;
  };

  /// Converts its colours, angles and times wherever the pieces differ in those.
  PointTable in_common_units(Plain piece) const;
  void make_room_for(const PointTable& piece);
  PointTable with_common_fields(PointTable piece) const;

  std::string extension_;
  Format format_;
  /// The extremes of each piece.
  std::vector<Plain> pieces_;
  std::set<Format> formats_;
  std::set<double> full_brightnesses_;
  bool has_week_time_ = false, has_standard_time_ = false, has_fine_angles_ = false;
  ScalarType coordinates_ = kFloat;

  /// LAS files that all lay out their points alike keep that layout, and the header of the first.
  std::set<std::string> las_layouts_;
  std::optional<PointTable> first_las_;
  bool keeps_las_layout_ = false;
  std::vector<LasRecord> descriptions_of_extras_;
  double las_step_ = HUGE_VAL;

  /// The extremes of all pieces, in the fields of all. Each field after the axes has a key that finds it.
  PointTable extremes_;
  std::vector<std::string> keys_;
};

}  // namespace pcl::concave::io
