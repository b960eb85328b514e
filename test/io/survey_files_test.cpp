// Files as surveyors have them, which can be misread without any error.

#include "io/coordinate_system.h"
#include "io/file_geometry.h"
#include "io/formats.h"
#include "io/las_layout.h"
#include "io/move_table.h"
#include "support/file_bytes.h"
#include "support/registering.h"

namespace pcl::concave::test {
namespace {

std::array<int, 3> axes_under(const std::string& header, const char* choice = "") {
  return io::parse_points(header + "\n1.5,2.5,3.5,4.5\n5.5,6.5,7.5,8.5\n", ".csv", choice).axes;
}

TEST(SurveyFiles, ColumnsAreChosenByWhatTheirNamesMean) {
  const std::pair<const char*, std::array<int, 3>> cases[] = {
      {"Easting,Northing,RL,Code", {0, 1, 2}},
      {"Pt,N,E,H", {2, 1, 3}},
      {"East,North,Up,t", {0, 1, 2}},
      {"x,y,alt,i", {0, 1, 2}},
      {"X,Y,sigma z,Z_NAVD88", {0, 1, 3}},
      {"Height,Position X,Position Y,Position Z", {1, 2, 3}},
      {"Easting,Northing,Kote,Code", {0, 1, 2}},
      {"x,y,intensity,id", {0, 1, -1}}};
  for (const auto& [header, axes] : cases) EXPECT_EQ(axes_under(header), axes) << header;
  for (const char* header : {"E,N,Height,Elevation", "x,y,Kote,id"})
    EXPECT_TRUE(is_refused([&] { axes_under(header); }, "--columns")) << header;
  EXPECT_EQ(axes_under("E,N,Height,Elevation", "e,2,Elevation"), (std::array{0, 1, 3}));
  for (const char* choice : {"1", "1,1,2", "0,1,2", "1,2,5", "x,y,w"})
    EXPECT_TRUE(is_refused([&] { axes_under("a,b,c,d", choice); }, "--columns")) << choice;
  EXPECT_EQ(io::parse_points("E,N,Kote\n1,2,3\n", ".csv").doubts.size(), 1U);
  EXPECT_TRUE(io::parse_points("x,y,z,height\n1,2,3,4\n", ".csv").doubts.empty());
}

TEST(SurveyFiles, NoRowVanishesAndNoNumberIsMisread) {
  const auto size_of = [](const char* text) { return io::parse_points(text, ".csv").size; };
  EXPECT_EQ(size_of("Name,X,Y,Z\n#1,1,2,3\n# a comment\nP2,4,5,6\n#3,7,8,9\n"), 3U);
  EXPECT_EQ(size_of("Name,X,Y,Z\n#1,1,2,3\n#2,4,5,6\n"), 2U);
  EXPECT_EQ(size_of("X,Y,Z\n1,2,3\n#4,5,6\n7,8,9\n"), 2U);
  EXPECT_EQ(size_of("X,Y,Z,Note\n1,2,3,\"two\nlines\"\n4,5,6,5\" pipe\n7,8,9,6\" pipe\n"), 3U);
  EXPECT_EQ(io::parse_points("8,052\t0,500\t3\n", ".tsv").coordinates().front(), 8.052);
  EXPECT_EQ(io::parse_points("8,052\t1,500\t3,000\n", ".tsv").doubts.size(), 1U);
  const std::pair<const char*, const char*> refused[] = {
      {"X,Y,Z\n1,2,3\n#DIV/0!,5,6\n", "line 3, column 1"},
      {"8,052\t-983\t1,049\n729\t5,374\t344\n", "thousands"},
      {"1,1.5,2,3\n2,4.5,5,6\n7,7.5,8,9\n100,1.5,3,3\n9,2.5,2,3\n", "counts the rows"}};
  for (const auto& each : refused) EXPECT_TRUE(is_refused([&] { size_of(each.first); }, each.second));
}

TEST(SurveyFiles, HeightsInAFormThatIsNotReadDoNotLeaveTheCloudFlat) {
  for (const std::string rows : {"1.5,2.5,", "E,N,RL\n1.5,2.5,", "Pt,E,N,RL\n7,1.5,2.5,"}) {
    for (const char* height : {"8.5-", "(8.5)", "8.5 m"})
      EXPECT_TRUE(is_refused([&] { io::parse_points(rows + height, ".csv"); }, "not a number"))
          << rows << height;
  }
  for (const std::string label : {"12A", "P8.5", "1.3.2024", "10:15:02.5"})
    EXPECT_EQ(io::parse_points("1.5,2.5," + label, ".csv").axes[2], -1) << label;
  EXPECT_EQ(io::parse_points("1.5,2.5,8.5 m", ".csv", "1,2").axes[2], -1);
  EXPECT_EQ(io::parse_points("1.5,2.5,3.5,8.5 m", ".csv").axes[2], 2);
}

TEST(SurveyFiles, UnitsAndSystemsAreCompared) {
  const auto wkt = [](const std::string& text) {
    return io::CoordinateSystem({{"LASF_Projection", 2112, "", text}});
  };
  const std::string utm = R"(PROJCS["UTM 10",GEOGCS["N",UNIT["degree",0.017],AUTHORITY["EPSG","4269"]],)"
                          R"(UNIT["metre",1,AUTHORITY["EPSG","9001"]],AUTHORITY["EPSG","26910"]])";
  const io::CoordinateSystem metres = wkt(utm);
  EXPECT_EQ(metres.code, 26910U);
  EXPECT_TRUE(metres.doubts().empty());
  const io::CoordinateSystem mixed =
      wkt("COMPD_CS[\"both\"," + utm + R"(,VERT_CS["h",UNIT["US survey foot",0.3048006]]])");
  EXPECT_NE(mixed.doubts().at(0).find("in metres but z in feet"), std::string::npos);
  EXPECT_TRUE(mixed.differences_from(metres).empty());

  const auto keys = [](std::uint16_t code, std::uint16_t unit) {
    return io::CoordinateSystem(
        {{"LASF_Projection", 34735, "",
          bytes_of<std::uint16_t>({1, 1, 0, 2, 3072, 0, 1, code, 3076, 0, 1, unit})}});
  };
  EXPECT_TRUE(keys(26910, 9001).differences_from(metres).empty());
  EXPECT_NE(keys(26911, 9001).differences_from(metres).at(0).find("EPSG:26911 and EPSG:26910"),
            std::string::npos);
  EXPECT_NE(keys(2992, 9002).differences_from(metres).at(0).find("in feet"), std::string::npos);
}

TEST(SurveyFiles, OneProjectionInTwoDialectsIsOneSystem) {
  const auto wkt = [](const std::string& text) {
    return io::CoordinateSystem({{"LASF_Projection", 2112, "", text}});
  };
  const io::CoordinateSystem ogc = wkt(
      R"(PROJCS["WGS 84 / UTM zone 32N",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]]],)"
      R"(PARAMETER["central_meridian",9],PARAMETER["scale_factor",0.9996],PARAMETER["false_easting",500000],)"
      R"(UNIT["metre",1,AUTHORITY["EPSG","9001"]],AUTHORITY["EPSG","32632"]])");
  const auto esri = [&](const std::string& meridian) {
    return wkt(
        R"(PROJCS["WGS_1984_UTM",GEOGCS["GCS",DATUM["D",SPHEROID["WGS_1984",6378137.0,298.257223563]]],)"
        R"(PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",)" +
        meridian + R"(],PARAMETER["Scale_Factor",0.9996],UNIT["Meter",1.0]])");
  };
  EXPECT_TRUE(esri("9.0").differences_from(ogc).empty());
  EXPECT_EQ(esri("15.0").differences_from(ogc).size(), 1U);
}

TEST(SurveyFiles, TheEmptyCellsOfARasterAreNotMatchedAndKeepTheirMark) {
  for (const char* mark : {"-9999", "-32768", "-3.4028235e38"}) {
    const io::PointTable table =
        io::parse_points("0 0 "s + mark + "\n1 0 52\n0 1 53\n1 1 " + mark + "\n2 1 55\n", ".xyz");
    EXPECT_EQ(io::FileGeometry(table).withheld, 2U) << mark;
    const std::vector<double> moved =
        io::moved(table, {1, 0, 0, 1, 0, 1, 0, 2, 0, 0, 1, 3, 0, 0, 0, 1}).coordinates();
    EXPECT_EQ(std::vector(moved.begin(), moved.begin() + 6),
              (std::vector<double>{1, 2, std::stod(mark), 2, 2, 55}));
  }
  // The top of something that is as high.
  EXPECT_EQ(io::FileGeometry(io::parse_points("0 0 999\n1 0 999\n0 1 700\n1 1 0\n", ".xyz")).withheld, 0U);
}

TEST(SurveyFiles, TheTimesOfATrackAreNeverTakenForX) {
  const std::string rows = "0.1 1 2 3 0 0 0 1\n0.2 4 5 6 0 0.6 0 0.8\n0.3 7 8 9 1 0 0 0\n";
  for (const char* header : {"", "# timestamp tx ty tz qx qy qz qw\n", "timestamp tx ty tz qx qy qz qw\n"})
    EXPECT_EQ(io::parse_points(header + rows, ".txt").axes, (std::array{1, 2, 3})) << header;
  EXPECT_TRUE(
      is_refused([] { io::parse_points("1700000000.5 1.5 2 3\n1700000001.5 4 5 6\n", ".txt"); }, "times"));
}

TEST(SurveyFiles, WithheldAndNoisePointsOfLasAreNotMatched) {
  std::ostringstream las;
  io::Warnings warnings;
  io::write_as(io::parse_points(
                   "x,y,z,classification,withheld\n1,2,3,2,0\n2,2,3,2,1\n3,2,3,7,0\n4,2,3,18,0\n", ".csv"),
               ".las", las, warnings);
  const io::FileGeometry geometry(io::parse_points(las.str(), ".las"));
  EXPECT_EQ(geometry.withheld, 3U);
  for (std::size_t point = 0; point < 4; ++point) {
    EXPECT_EQ(std::isnan(geometry.points_to_match()[3 * point]), point > 0);
    EXPECT_NEAR(geometry.xyz[3 * point], static_cast<double>(point) + 1, 1e-6);
  }
}

TEST(SurveyFiles, TheWktBitIsSetOnlyBesideTheRecordThatItPromises) {
  for (const std::string user : {"liblas", "LASF_Projection"}) {
    io::PointTable table = io::parse_points("1 2 3\n4 5 6\n", ".xyz");
    table.coordinate_system = {{"LASF_Projection", 34735, "", bytes_of<std::uint16_t>({1, 1, 0, 0})},
                               {user, 2112, "", R"(PROJCS["a"])"}};
    const std::string las = written(io::parse_las(written(table, ".las").bytes), ".las").bytes;
    EXPECT_EQ((io::las::kEncoding.count(las) & io::las::kWktBit) != 0, user != "liblas");
    EXPECT_EQ(io::parse_las(las).coordinate_system.size(), 2U);
  }
}

TEST(SurveyFiles, LasGivesTheSameGeometryWhateverIsLeftPacked) {
  Random random(1);
  std::string text = "x,y,z,red,green,blue,classification,withheld,gps_time,nx,ny,nz\n";
  for (std::size_t point = 0; point < 2 * io::kPointsInCache + 3; ++point) {
    for (const std::size_t values : {900, 900, 900, 256, 256, 256, 20, 2, 99, 9, 9, 9})
      text += std::to_string(random.below(values)) + ',';
    text.back() = '\n';
  }
  const io::PointTable given = io::parse_points(text, ".csv");
  std::ostringstream out;
  io::Warnings warnings;
  io::write_as(given, ".las", out, warnings);
  const std::string las = out.str();
  const io::PointTable needed = io::parse_las(las, io::Need::Matching);
  const io::FileGeometry whole(io::parse_las(las)), part(needed);
  EXPECT_LT(needed.find("gps_time"), 0);
  EXPECT_EQ(part.normals, io::FileGeometry(given).normals);
  EXPECT_EQ(part.appearance.values, whole.appearance.values);
  EXPECT_EQ(part.withheld, whole.withheld);
  EXPECT_EQ(io::parse_las(las, io::Need::Coordinates).coordinates(), whole.xyz);
}

TEST(SurveyFiles, ACountThatIsTooLowIsRefusedAndPaddingIsNot) {
  const std::string one = bytes_of<float>({1, 2, 3});
  for (const auto& [header, name] :
       {std::pair("ply\nformat binary_little_endian 1.0\nelement vertex 1\nproperty float x\nproperty float "
                  "y\nproperty float z\nend_header\n",
                  ".ply"),
        std::pair("FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 1\nDATA binary\n", ".pcd")}) {
    const std::string whole = header + one, format = name;
    EXPECT_EQ(io::parse_points(whole + std::string(50, '\0') + '\n', format).size, 1U);
    EXPECT_TRUE(is_refused([&] { io::parse_points(whole + one, format); }, "count too low"));
  }
}

TEST(SurveyFiles, TheLayoutOfABinFileShowsInItsNumbers) {
  const auto with_width = [](std::size_t width) {
    Random random(1);
    std::string bytes;
    for (std::size_t at = 0; at < 840 * width; ++at) {
      const double highest[] = {80, 40, 5, 255, 32, 1, 1};
      bytes += bytes_of<float>({static_cast<float>(std::floor(random.uniform(0, highest[at % width])))});
    }
    return io::parse_points(bytes, ".bin").size;
  };
  for (const std::size_t width : {4, 5}) EXPECT_EQ(with_width(width), 840U);
  for (const std::size_t width : {3, 6, 7})
    EXPECT_TRUE(is_refused([&] { with_width(width); }, std::to_string(width) + " floats"));
}

TEST(SurveyFiles, UnnamedNormalsAndColoursAndContinuedLinesAreRead) {
  EXPECT_EQ(io::parse_points("1.5 2 3 0 0 1\n", ".xyzn").normal_fields().size(), 1U);
  EXPECT_TRUE(io::parse_points("OFF\n1 0 0\n1 2 3 255 0 0\n", ".off").find(io::kColourNames));
  EXPECT_EQ(io::faces_of(io::parse_points("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2\\\n 3\n", ".obj")).corners.size(),
            3U);
}

}  // namespace
}  // namespace pcl::concave::test
