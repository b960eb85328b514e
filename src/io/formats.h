#pragma once

#include <ostream>
#include <string_view>

#include "io/codecs.h"

// PCL's own readers are not used: before 1.15 they load double coordinates as zeros, they allocate whatever
// a header promises, and loading their library takes longer than a registration.
//
// Each parser throws std::invalid_argument with the line, where there is one, and the cause.
namespace pcl::concave::io {

PointTable parse_pcd(std::string_view bytes);
PointTable parse_ply(std::string_view bytes);
/// In PTS files, a line with one number promises that many points. `choice` is that of --columns, or empty.
PointTable parse_columns(std::string_view text, std::string_view extension, std::string_view choice);
/// LAZ too, if there is something to `decompress` it.
PointTable parse_las(std::string_view bytes, Need need = Need::Everything, const Decompress& decompress = {});
PointTable parse_stl(std::string_view bytes);
PointTable parse_obj(std::string_view text);
PointTable parse_off(std::string_view text);
/// Each scan is put in its pose, and beams without a return are dropped.
PointTable parse_ptx(std::string_view text);
/// Where each of its scans begins, in bytes.
std::vector<std::size_t> ptx_scan_starts(std::string_view text);
PointTable parse_kitti(std::string_view bytes);
/// COLMAP's points3D.txt.
PointTable parse_colmap(std::string_view text);

inline bool is_las(std::string_view bytes) {
  return bytes.substr(0, 4) == "LASF";
}
inline bool is_e57(std::string_view bytes) {
  return bytes.substr(0, 8) == "ASTM-E57";
}

/// Turns the integers in a LAS table's extra bytes into the values that they stand for.
void scale_extra_bytes(PointTable& table);

/// Decodes the bytes and chooses a parser by their content, or else by the file's lower-case `name`.
PointTable parse_points(std::string_view bytes, std::string_view name, std::string_view columns = {});

/// Throws unless the lower-case `extension` names a format that can hold the table.
void check_format(const PointTable& table, std::string_view extension);
/// Adds a warning for each part of the table that the format lacks, and gives it that format's conventions.
PointTable prepared_for(PointTable table, std::string_view extension, Warnings& warnings);
/// Throws unless the lower-case `extension` names a format that can be written.
Format output_format(std::string_view extension);
/// False for the formats that have no place for a field of ours, such as a distance.
inline bool takes_fields(std::string_view extension) {
  return extension != ".obj" && extension != ".stl" && extension != ".fcsv" && extension != ".json";
}
/// Between the cells of a text format.
char output_separator(std::string_view extension);
/// Writes the table in that format, and by its conventions.
void write_as(PointTable table, std::string_view extension, std::ostream& out, Warnings& warnings);

void write_pcd(const PointTable& table, std::ostream& out);
void write_ply(const PointTable& table, std::ostream& out);
void write_columns(const PointTable& table, char separator, bool counted, std::ostream& out);
/// The table must be from LAS, or have been given its fields.
void write_las(const PointTable& table, std::ostream& out, Warnings& warnings);
void write_stl(const PointTable& table, std::ostream& out, Warnings& warnings);
void write_obj(const PointTable& table, std::ostream& out, Warnings& warnings);

/// For a warning that a file lacks it.
std::string description_of(const PlyElement& element);

/// A name without blanks, as PCD and PLY headers need.
std::string header_word(std::string name);

}  // namespace pcl::concave::io
