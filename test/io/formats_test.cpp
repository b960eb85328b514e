#include "io/formats.h"

#include <lzf.h>

#include <algorithm>
#include <cstring>

#include "io/move_table.h"
#include "support/registering.h"

namespace pcl::concave::test {
namespace {

using namespace std::string_literals;

/// The points that every good file here holds.
std::vector<double> expected() {
  return {1.5, -2, 3, 4, 5.25, -6, 7, 8, 9.5};
}

template <class T>
std::string bytes_of(std::initializer_list<T> values, bool big_endian = false) {
  std::string all;
  for (const T value : values) {
    std::string one(sizeof value, 0);
    std::memcpy(one.data(), &value, sizeof value);
    if (big_endian) std::reverse(one.begin(), one.end());
    all += one;
  }
  return all;
}

std::string utf16(const std::string& text, bool big_endian) {
  std::string wide = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char letter : text) wide += big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return wide;
}

std::string pcd(const std::string& types, const std::string& encoding, const std::string& points = "3") {
  return "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\n" + types + "\nPOINTS " + points + "\nDATA " + encoding +
         "\n";
}

std::string ply(const std::string& encoding, const std::string& before = "", const std::string& after = "",
                const std::string& points = "3") {
  return "ply\nformat " + encoding + " 1.0\ncomment made for a test\n" + before + "element vertex " + points +
         "\nproperty float x\nproperty float y\nproperty float z\n" + after + "end_header\n";
}

std::string compressed(const std::string& columns) {
  std::string packed(2 * columns.size() + 16, 0);
  packed.resize(lzf_compress(columns.data(), columns.size(), packed.data(), packed.size()));
  return bytes_of<std::uint32_t>(
             {static_cast<std::uint32_t>(packed.size()), static_cast<std::uint32_t>(columns.size())}) +
         packed;
}

using Files = std::vector<std::pair<std::string, std::string>>;

Files headed_files() {
  const std::string rows = "1.5 -2 3\n4 5.25 -6\n7 8 9.5\n";
  const std::string floats = "SIZE 4 4 4\nTYPE F F F", doubles = "SIZE 8 8 8\nTYPE F F F";
  const std::string faces = "element face 1\nproperty list uchar int vertex_indices\n";
  const auto binary = [](bool big) { return bytes_of<float>({1.5, -2, 3, 4, 5.25, -6, 7, 8, 9.5}, big); };
  return {{".pcd", pcd(floats, "ascii") + rows},
          {".pcd", pcd(floats, "binary") + binary(false)},
          {".pcd", pcd(doubles, "binary") + bytes_of<double>({1.5, -2, 3, 4, 5.25, -6, 7, 8, 9.5})},
          {".pcd", pcd(floats, "binary_compressed") +
                       compressed(bytes_of<float>({1.5, 4, 7, -2, 5.25, 8, 3, -6, 9.5}))},
          {".ply", ply("ascii", "", faces) + rows + "3 0 1 2\n"},
          {".ply", ply("ascii", "obj_info num_cols 2\n",
                       "element range_grid 2\nproperty list uchar int vertex_indices\n") +
                       rows + "0\n1 2\n"},
          {".ply", ply("binary_little_endian") + binary(false)},
          {".ply", ply("binary_big_endian", faces) + "\3" + bytes_of<int>({0, 1, 2}, true) + binary(true)}};
}

Files text_files() {
  const std::string rows = "1.5 -2 3\n4 5.25 -6\n7 8 9.5";
  return {{".xyz", rows},
          {".xyz", "\xEF\xBB\xBF" + rows},
          {".txt", utf16(rows, false)},
          {".txt", utf16(rows, true)},
          {".txt", "Scan 12 of 2024\r\n\r\n 1.5\t-2\t3\r\n4\t5.25\t-6\r\n\r\n7\t8\t+9.5e0\r\n"},
          {".txt", "# from a scanner\r1,5 -2 3\r4 5,25 -6\r7 8 9,5\r"},
          {".pts", "3\n1.5 -2 3 -900 1 2 3\n4 5.25 -6 12 1 2 3\n7 8 9.5 0 1 2 3\n"},
          {".csv", "1.5, -2, 3,\n4, 5.25, -6,\n7, 8, 9.5,\n"},
          {".csv", "sep=;\nSurvey;;\nX (m);Y (m);Z (m)\n1,5;-2;3\n;;\n4;5,25;-6\n7;8;9,5\n"},
          {".csv", ",z,label,x,y\n0,3,\"a, b\",1.5,-2\n1,-6,,4,5.25\n2,9.5,c,7,8\n"},
          {".csv", "\"1,5\",\"-2\",\"3\"\n\"4\",\"5,25\",\"-6\"\n\"7\",\"8\",\"9,5\"\n"},
          {".asc", "//X Y Z Intensity\n1.5 -2 3 9\n4 5.25 -6 9\n7 8 9.5 9\n"},
          {".txt", "P1 1.5 -2 3\nP2 4 5.25 -6\nP3 7 8 9.5\n"}};
}

TEST(Formats, EveryFormGivesTheSamePoints) {
  for (const Files& files : {headed_files(), text_files()}) {
    for (const auto& [extension, bytes] : files)
      EXPECT_EQ(io::parse_points(bytes, extension).coordinates(), expected()) << bytes;
  }
}

TEST(Formats, TwoColumnsAreFlat) {
  EXPECT_EQ(io::parse_points("1 2\n3 4\n", ".xy").coordinates(), (std::vector<double>{1, 2, 0, 3, 4, 0}));
  EXPECT_EQ(io::parse_points("x,y,intensity\n1,2,9\n3,4,9\n", ".csv").coordinates(),
            (std::vector<double>{1, 2, 0, 3, 4, 0}));
}

TEST(Formats, CutOffFilesAreRefused) {
  for (const auto& file : headed_files()) {
    // The last bytes of a text row can go without leaving it short of numbers.
    const std::size_t spare = file.second.find("ascii") == std::string::npos ? 0 : 4;
    for (std::size_t size = 0; size + spare < file.second.size(); ++size) {
      EXPECT_THROW(io::parse_points(file.second.substr(0, size), file.first), std::invalid_argument)
          << file.second.substr(0, size);
    }
  }
}

TEST(Formats, BadFilesNameTheLineAndTheCause) {
  const std::string floats = "SIZE 4 4 4\nTYPE F F F";
  const std::vector<std::array<std::string, 3>> cases = {
      {".xyz", "1 2 3\n4 five 6\n7 8 9\n", "line 2, column 2: \"five\""},
      {".xyz", "1 2 x\n4 5 6\n7 8 9\n", "line 1, column 3"},
      {".xyz", "1 2 3\n4 5 6\n7 8", "line 3: 2 columns"},
      {".csv", "1.5;2;3\n1,234;5;6\n", "line 2: \"1,234\" mixes decimal commas and points"},
      {".csv", "x,y,z\n1,5,2,5,3,5\n4,5,5,5,6,5\n", "line 1: the header names 3 columns"},
      {".txt", "1 9 2 3\n2 1 2 3\n3 5 2 3\n4 1 7 3\n5 1 2 8\n", "counts the rows"},
      {".pts", "5\n1 2 3\n4 5 6\n", "promises 5 points"},
      {".txt", "just words\n", "no line holds a point"},
      {".vtk", "POINTS 1 float\n1 2 3\n", "not supported"},
      {".bin", "ab\0\0\1\2"s, "binary"},
      {".pcd", pcd(floats, "binary", "199000000") + "abc", "cut off"},
      {".pcd", pcd(floats, "ascii", "199000000") + "1 2 3\n", "cut off"},
      {".pcd",
       pcd(floats, "binary_compressed", "199000000") + bytes_of<std::uint32_t>({2, 2'388'000'000}) + "ab",
       "cut off"},
      {".pcd", pcd(floats, "binary", "99999999999"), "the limit is"},
      {".pcd", pcd(floats, "ascii", "1") + "1 2 3\n4 5 6\n", "line 9: more points"},
      {".ply", ply("binary_big_endian", "", "", "199000000") + "abc", "cut off"},
      {".ply", ply("ascii") + "1 2 3\n4 5\n7 8 9\n", "line 10: fewer values"}};
  for (const auto& entry : cases)
    EXPECT_TRUE(is_refused([&] { io::parse_points(entry[1], entry[0]); }, entry[2]));
}

/// A quick, seeded stand-in for test/fuzz: damaged files either parse and can be written, or are refused.
TEST(Formats, SurviveRandomDamage) {
  Random random(1);
  int refused = 0, accepted = 0;
  for (const Files& files : {headed_files(), text_files()}) {
    for (int trial = 0; trial < 10'000; ++trial) {
      auto [extension, bytes] = files[random.below(files.size())];
      for (auto edits = 1 + random.below(3); edits > 0; --edits) {
        const char letter =
            trial % 2 == 0 ? "0199 \n,;.-"[random.below(10)] : static_cast<char>(random.below(256));
        bytes.replace(random.below(bytes.size()), random.below(3), random.below(4), letter);
      }
      try {
        const io::PointTable table = io::parse_points(bytes, extension);
        ASSERT_EQ(table.records.size(), table.size * table.stride);
        std::ostringstream out;
        io::Warnings warnings;
        io::write_as(io::moved(table, kIdentity), ".ply", out, warnings);
        ASSERT_EQ(io::parse_ply(out.str()).size, table.size);
        ++accepted;
      } catch (const std::invalid_argument&) {
        ++refused;
      }
    }
  }
  EXPECT_GT(std::min(accepted, refused), 1000);
}

}  // namespace
}  // namespace pcl::concave::test
