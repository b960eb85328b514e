// The files of marks and control as surveyors save them, and the programs that take them.

#include "io/survey_points.h"

#include "io/coordinate_system.h"
#include "io/files.h"
#include "street_survey.h"
#include "support/in_folder.h"

namespace pcl::concave::test {
namespace {

TEST(ControlFile, ReadsTheSameInEveryUsualForm) {
  for (const char* text : {
           "name,x,y,z,use\n101,500000.25,5400000.5,300,control\nCP 2,500010,5400020,301.5,Check\n",
           "Point,Northing,Easting,Elevation,Code\r\n101,5400000.5,500000.25,300,nail\r\nCP "
           "2,5400020,500010,301.5,CHECK\r\n",
           "Punkt;Rechtswert;Hochwert;H\xC3\xB6he;Art\n101;500000,25;5400000,5;300;\nCP "
           "2;500010;5400020;301,5;check\n\n",
           "# Job 7, in metres\n101,500000.25,5400000.5,300\n\"CP 2\",500010,5400020,301.5,check point\n",
           "E (m)\tN (m)\tH (m)\tPoint ID\tUse\n500000.25\t5400000.5\t300\t101\t\n500010\t5400020\t301.5\tCP "
           "2\tcheck\n",
       }) {
    const std::vector<ControlPoint> points = io::parse_control(text);
    ASSERT_EQ(points.size(), 2U) << text;
    EXPECT_EQ(points[0].name + '|' + points[1].name, "101|CP 2") << text;
    EXPECT_EQ(points[0].position, (std::array{500000.25, 5400000.5, 300.0})) << text;
    EXPECT_EQ(points[1].position, (std::array{500010.0, 5400020.0, 301.5})) << text;
    EXPECT_TRUE(!points[0].is_check && points[1].is_check) << text;
  }
}

TEST(ControlFile, KeepsNamesAsTheyWereTypedAndDeviationsInTheUnitsOfTheCoordinates) {
  const std::vector<ControlPoint> points =
      io::parse_control("id x y z sd_xy(mm) sd_z(mm)\n007 1 2 3 2 5\n1.10 4 5 6 3 1\n#9 7 8 9 0 0\n");
  ASSERT_EQ(points.size(), 3U);
  EXPECT_EQ(points[0].name + points[1].name + points[2].name, "0071.10#9");
  EXPECT_DOUBLE_EQ(points[0].deviation, 0.005);
  EXPECT_DOUBLE_EQ(points[1].deviation, 0.003);
}

TEST(ControlFile, NamesTheCauseOfWhatItCannotRead) {
  for (const auto& [text, cause] : std::vector<std::pair<const char*, const char*>>{
           {"name,x,y,z\nA,1,2,3\nB,4,five,6\nC,1,1,1\n", "line 3, column 3"},
           {"name,x,y,z\nA,1,2,\nB,4,5,6\nC,1,1,1\n", "line 2"},
           {"name,x,y,z\n,1,2,3\n", "name is missing"},
           {"name,x,y,z,use\nA,1,2,3,maybe\n", "'control' or 'check'"},
           {"name,x,y,z,deviation\nA,1,2,3,-1\n", "negative"},
           {"name,x,y,z\nA,1,2,nan\n", "not a number"},
           {"name,lat,lon,h\nA,48.1,11.5,500\n", "project the points"},
           {"1,2,3\n4,5,6\n", "expected the columns"},
           {"name,x,y\nA,1,2\n", "expected the columns"},
           {"", "no line holds a point"}})
    EXPECT_TRUE(is_refused([&, text = text] { io::parse_control(text); }, cause)) << text;
}

TEST(MarksFile, FindsItsColumnsByNameOrByPlace) {
  for (const char* text :
       {"scan,name,x,y,z\n3,7,1,2,3.5\n", "3 7 1 2 3.5\n", "Target;X;Y;Z;Station name\n7;1;2;3,5;3\n"}) {
    const std::vector<io::NamedMark> marks = io::parse_marks(text);
    ASSERT_EQ(marks.size(), 1U) << text;
    EXPECT_EQ(marks[0].scan + marks[0].mark.name, "37") << text;
    EXPECT_EQ(marks[0].mark.position, (std::array{1.0, 2.0, 3.5})) << text;
  }
}

class SurveyProgram : public InFolder {
 protected:
  void SetUp() override {
    InFolder::SetUp();
    fs::create_directory("in");
    for (std::size_t scan = 0; scan < 4; ++scan)
      write("in/s" + std::to_string(scan) + ".xyz", street_.scans[scan]);
    std::ofstream marks("marks.csv"), control("control.csv");
    control << "name,northing,easting,height\n" << std::setprecision(12);
    const char* forms[][2] = {{"s", ".xyz"}, {"S", ""}, {"C:\\job\\s", ".XYZ"}, {"./in/s", ".xyz"}};
    for (const auto& [scan, name, at, deviation] : street_.marks)
      marks << forms[scan][0] << scan << forms[scan][1] << ',' << name << ',' << at[0] << ',' << at[1] << ','
            << at[2] << '\n';
    street_.control[5].position[0] += 0.2;
    for (const auto& [name, at, deviation, is_check] : street_.control)
      control << name << ',' << at[1] << ',' << at[0] << ',' << at[2] << '\n';
    std::ofstream("grid.prj") << "PROJCS[\"Site grid\",\r\n  UNIT[\"metre\",1]]\r\n";
  }

  static Outcome join(const std::string& arguments) {
    return finish(start(arguments, PCL_CONCAVE_JOIN_PROGRAM));
  }
  static std::string system_of(const fs::path& path) {
    return io::wkt_of(io::read_points(path).coordinate_system);
  }

  generator::StreetSurvey street_{1, {4, 20'000}};
};

TEST_F(SurveyProgram, DeliversOnTheGridAndAddsTheNextDaysScan) {
  const std::string wkt = R"(PROJCS["Site grid",UNIT["metre",1]])";
  const Outcome monday = join(
      "in/s0.xyz in/s1.xyz in/s2.xyz --marks marks.csv --control control.csv --crs grid.prj --output a.las "
      "--json");
  ASSERT_EQ(monday.status, 0) << monday.err;
  EXPECT_NE(monday.err.find("'P6' is left out: it is a blunder"), std::string::npos) << monday.err;
  EXPECT_NE(monday.err.find("s3.xyz: no scan has this name"), std::string::npos);
  EXPECT_EQ(system_of("a.las"), wkt);
  std::ofstream("monday.json") << monday.out;

  const Outcome tuesday = join("in --keep monday.json --output b.las --json");
  ASSERT_EQ(tuesday.status, 0) << tuesday.err;
  const json before = json::parse(monday.out), after = json::parse(tuesday.out);
  EXPECT_EQ(after["scans"][2]["transform"], before["scans"][2]["transform"]);
  for (const char* key : {"control", "marks", "crs"}) EXPECT_EQ(after[key], before[key]) << key;
  EXPECT_EQ(after["links"][0], before["links"][0]);
  EXPECT_LT(
      (generator::as_pose(transform_of(after["scans"][3])).matrix() - street_.scene_from_scan[3].matrix())
          .norm(),
      0.05);
  EXPECT_EQ(system_of("b.las"), wkt);
  EXPECT_EQ(finish(start("monday.json in/s1.xyz c.las", PCL_CONCAVE_MOVE_PROGRAM)).status, 0);
  EXPECT_EQ(system_of("c.las"), wkt);
}

TEST_F(SurveyProgram, RefusesWhatCannotWorkAndOverwritesNoInput) {
  std::ofstream("degrees.wkt") << R"(GEOGCS["WGS 84",UNIT["degree",0.0174532925199433]])";
  std::ofstream("other.csv") << "t0,A,1,2,3\n";
  const std::string stored = PCL_CONCAVE_STORED;
  for (const auto& [flags, cause] : std::vector<std::pair<std::string, const char*>>{
           {"--control control.csv", "need marks"},
           {"--marks other.csv", "t0: no scan has this name"},
           {"--marks marks.csv --output marks.csv", "marks.csv"},
           {"--keep marks.csv", "not one that --json wrote"},
           {"--keep " + stored + "/report-1.1.json", "not that of a join"},
           {"--keep " + stored + "/join-1.2.json", "names none of the scans"},
           {"--crs degrees.wkt", "in degrees"},
           {"--crs in/s0.xyz", "names no coordinate system"},
           {"--crs EPSG:25832", "give a file with its WKT"}}) {
    const Outcome outcome = join("in " + flags);
    EXPECT_EQ(outcome.status, 2) << flags;
    EXPECT_NE(outcome.err.find(cause), std::string::npos) << outcome.err;
  }
}

TEST_F(SurveyProgram, KeepsTheScansOfAReportFromVersion1_2) {
  const json stored = json::parse(contents(fs::path(PCL_CONCAVE_STORED) / "join-1.2.json"));
  std::ofstream("old.json") << stored;
  write("scan_1", street_.scans[1]), write("new", street_.scans[2]);
  const Outcome outcome = join("new scan_1 --keep old.json --json");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const json scans = json::parse(outcome.out)["scans"];
  EXPECT_EQ(scans[1]["transform"], stored["scans"][1]["transform"]);
  const Pose between =
      generator::as_pose(transform_of(scans[1])).inverse() * generator::as_pose(transform_of(scans[0]));
  EXPECT_LT(street_.error(generator::as_transform(between), 2, 1), 0.05);
  EXPECT_NE(outcome.err.find("the new report lacks it"), std::string::npos);
}

}  // namespace
}  // namespace pcl::concave::test
