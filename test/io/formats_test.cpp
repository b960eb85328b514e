#include "io/formats.h"

#include <lzf.h>

#include <algorithm>
#include <cstring>

#include "io/degrees.h"
#include "io/file_geometry.h"
#include "io/text_scanner.h"
#include "support/file_bytes.h"
#include "support/registering.h"

namespace pcl::concave::test {
namespace {

using namespace std::string_literals;

/// The points that every good file here holds.
std::vector<double> expected() {
  return {1.5, -2, 3, 4, 5.25, -6, 7, 8, 9.5};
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

/// Version 1.2, in point format 0, with steps of a quarter from 100.
std::string las(std::uint32_t count = 3) {
  std::string header = "LASF" + std::string(20, 0) + "\1\2" + std::string(68, 0) +
                       bytes_of<std::uint16_t>({227}) + bytes_of<std::uint32_t>({227, 0}) + '\0' +
                       bytes_of<std::uint16_t>({20}) + bytes_of<std::uint32_t>({count, 0, 0, 0, 0, 0}) +
                       bytes_of<double>({0.25, 0.25, 0.25, 100, 100, 100, 0, 0, 0, 0, 0, 0});
  for (const auto& steps :
       {bytes_of({-394, -408, -388}), bytes_of({-384, -379, -424}), bytes_of({-372, -368, -362})})
    header += steps + bytes_of<std::uint8_t>({7, 1, 0b0101'1010, 0b1000'0110, 0xFB, 9, 4, 0});
  return header;
}

std::string binary_stl(std::uint32_t count = 1) {
  return "solid" + std::string(75, ' ') + bytes_of({count}) +
         bytes_of<float>({0, 0, 1, 1.5, -2, 3, 4, 5.25, -6, 7, 8, 9.5}) + "\1\2";
}

constexpr const char* kAsciiStl =
    "solid a\nfacet normal 0 0 1\n outer loop\n  vertex 1.5 -2 3\n  vertex 4 5.25 -6\n  vertex 7 8 9.5\n "
    "endloop\nendfacet\nendsolid\n";

/// Its scanner stands at 1 2 3, turned a quarter about z.
constexpr const char* kPtx =
    "2\n2\n1 2 3\n0 1 0\n-1 0 0\n0 0 1\n0 1 0 0\n-1 0 0 0\n0 0 1 0\n1 2 3 1\n-4 -0.5 0 1\n0 0 0 1\n3.25 -3 "
    "-9 1\n6 -6 6.5 1\n";

using Files = std::vector<std::pair<std::string, std::string>>;

Files headed_files() {
  const std::string rows = "1.5 -2 3\n4 5.25 -6\n7 8 9.5\n";
  const std::string floats = "SIZE 4 4 4\nTYPE F F F", doubles = "SIZE 8 8 8\nTYPE F F F";
  const std::string faces = "element face 1\nproperty list uchar int vertex_indices\n";
  const auto binary = [](bool big) { return bytes_of<float>({1.5, -2, 3, 4, 5.25, -6, 7, 8, 9.5}, big); };
  return {{".las", las()},
          {".stl", binary_stl()},
          {".stl", kAsciiStl},
          {".ptx", kPtx},
          {".off", "OFF\n3 1 0\n" + rows + "3 0 1 2\n"},
          {".off", "OFF3 1 0\n" + rows + "3 0 1 2\n"},
          {".pcd", pcd(floats, "ascii") + rows},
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
  return {{".obj",
           "# a part\nv 1.5 -2 3\nvt 0 0\nv 4 5.25 \\\n-6 # top\nv 7 8 9.5 1\nvn 0 0 1\nf 1/1/1 2//1 -1\n"},
          {".obj", utf16("v 1.5 -2 3 1 0 0\r\nv 4 5.25 -6 1 0 0\r\nv 7 8 9.5 1 0 0\r\n", false)},
          {".stl", utf16(kAsciiStl, false)},
          {".off", "# coloured\nCOFF\n3 0\n1.5 -2 3 1 2 3 4\n4 5.25 -6 1 2 3 4\n7 8 9.5 1 2 3 4"},
          {".bin", bytes_of<float>({1.5, -2, 3, 0, 4, 5.25, -6, 1, 7, 8, 9.5, 0.5})},
          {".bin", rows},
          {"points3d.txt", "9 1.5 -2 3 1 2 3 0.5 1 7 2 8\n4 4 5.25 -6 1 2 3 0.5\n5 7 8 9.5 1 2 3 0.5 3 3\n"},
          {"points3d.txt", rows},
          {".xyz", rows},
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
    const std::size_t spare = io::is_text(file.second) ? 4 : 0;
    for (std::size_t size = 0; size + spare < file.second.size(); ++size) {
      const std::string start = file.second.substr(0, size);
      try {
        // read_points() refuses a file without points.
        EXPECT_EQ(io::parse_points(start, file.first).size, 0U) << start;
      } catch (const std::invalid_argument& refusal) {
        EXPECT_STRNE(refusal.what(), "") << start;
      }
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
      {".vtk", "POINTS 1 float\n1 2 3\n", "pcl-concave[all]"},
      {".asc", "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n5 6\n", "pcl-concave[all]"},
      {".npy", "\x93NUMPY", "pcl-concave[formats]"},
      {".step", "ISO-10303-21;\n#1=CARTESIAN_POINT('',(1.,2.,3.));\n", "export a mesh"},
      {".txt", utf16("1 2 3\n", false).substr(2), "byte-order mark"},
      {".dat", "ab\0\0\1\2"s, "binary"},
      {".bin", bytes_of<float>({1, 2, 3, 0, 5}), "cut off"},
      {".bin", bytes_of<float>({1, 2, 3, 0, 9, 4, 5, -6}), "no intensity"},
      {".las", las(199'000'000), "promises 199000000 points, and it holds 3"},
      {".las", las(0), "counts 0 points, but the file holds 3"},
      {".laz", las().replace(104, 1, "\x80"), "pcl-concave[formats]"},
      {".e57", "ASTM-E57\1\0"s, "pcl-concave[formats]"},
      {".stl", binary_stl(4'000'000'000), "promises 4000000000 triangles"},
      {".stl", binary_stl(0), "promises 0 triangles, and it holds 1"},
      {".obj", "v 1 2 3\nv 4 five 6\n", "line 2: \"five\""},
      {".obj", "v 1 2 3\nv 4 5", "cut off"},
      {".off", "OFF 199000000 0\n1 2 3\n", "cut off"},
      {".off", "OFF 4 0\n1 2 3\n4 5 6\n7 8 9\n3 0 1 2\n", "line 5: 4 numbers"},
      {".off", "OFF 1 0\n1 2 3\n4 5 6\n", "line 3: more rows"},
      {".ptx", "9000\n9000" + std::string(kPtx + 3), "promises 81000000 points, and holds 4"},
      {".ptx", "1" + std::string(kPtx + 1), "more points than it declares"},
      {"points3d.txt", "9 1.5 -2 3 1 2 3 0.5 1 7\n4 4 5.25", "line 2: 3 values"},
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

TEST(Formats, MeshesKeepTheirFacesAndScannersTheirPlaces) {
  for (const Files& files : {headed_files(), text_files()}) {
    for (const auto& [extension, bytes] : files) {
      const io::FileGeometry geometry(io::parse_points(bytes, extension));
      if (extension == ".stl" || bytes.find("3 0 1 2") != std::string::npos ||
          bytes.find("\nf ") != std::string::npos) {
        EXPECT_EQ(geometry.faces.corners, (std::vector<std::uint32_t>{0, 1, 2})) << bytes;
      }
    }
  }
  EXPECT_EQ(io::FileGeometry(io::parse_ptx(kPtx)).viewpoint, (std::array<double, 3>{1, 2, 3}));
  std::string elsewhere = kPtx;
  elsewhere.replace(elsewhere.find("1 2 3 1"), 1, "5");
  const io::FileGeometry both(io::parse_ptx(kPtx + elsewhere));
  EXPECT_EQ(both.viewpoint, std::nullopt);
  EXPECT_EQ(both.xyz.at(9), 5.5);
}

TEST(Formats, StlVerticesMergeDespiteRounding) {
  const auto facet = [](const std::string& zero, const std::string& apex) {
    return "facet\nouter loop\nvertex 0 0 " + zero + "\nvertex 1 0 0\nvertex " + apex +
           "\nendloop\nendfacet\n";
  };
  EXPECT_EQ(io::parse_stl("solid\n" + facet("0", "0 1 0") + facet("-2e-16", "0 1 1e-8") + "endsolid").size,
            4U);
}

TEST(Formats, LasAttributesAreTakenFromTheirBits) {
  EXPECT_EQ(values_of(io::parse_las(las()),
                      {"intensity", "return_number", "number_of_returns", "scan_direction_flag",
                       "classification", "withheld", "scan_angle_rank", "user_data", "point_source_id"}),
            (std::vector<double>{263, 2, 3, 1, 6, 1, -5, 9, 4}));
}

TEST(Formats, DegreesAreToldFromMetres) {
  const auto in_degrees = [](const char* text) { return io::is_in_degrees(io::parse_points(text, ".csv")); };
  EXPECT_TRUE(in_degrees("8.541,47.376,408\n8.543,47.377,412\n"));
  EXPECT_TRUE(in_degrees("lat,lon\n47.376,8.541\n47.377,8.543\n"));
  EXPECT_FALSE(in_degrees("8.5,47.3,0\n8.8,47.6,12\n")) << "a mast";
  EXPECT_FALSE(in_degrees("465000,5247000,408\n465001,5247001,999\n"));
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
        const char* output = std::array{".ply", ".pcd", ".las", ".obj"}[trial / 2 % 4];
        const Written file = written(table, output);
        if (table.size > 0 && !file.warns_of("only finite")) {
          ASSERT_NO_THROW(EXPECT_EQ(io::parse_points(file.bytes, output).size, table.size))
              << output << bytes;
        }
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
