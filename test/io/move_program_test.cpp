// Runs pcl_concave_move as a user does.

#include "io/files.h"
#include "support/in_folder.h"
#include "surveys.h"

namespace pcl::concave::test {
namespace {

class MoveProgram : public InFolder {
 protected:
  void SetUp() override {
    InFolder::SetUp();
    for (const char* folder : {"in", "other"}) fs::create_directory(folder);
    const generator::Survey survey = generator::turntable(1, 6, 2000);
    for (std::size_t scan = 0; scan < 3; ++scan)
      write("in/s" + std::to_string(scan) + ".xyz", survey.scans[scan], "x y z intensity\n", " 7");
  }

  static void save_report(const std::string& arguments, const char* program) {
    const Outcome outcome = finish(start(arguments + " --json", program));
    std::ofstream("report.json") << outcome.out;
  }
  static Outcome move(const std::string& arguments) {
    return finish(start(arguments, PCL_CONCAVE_MOVE_PROGRAM));
  }
  static bool are_equal(const io::Path& first, const io::Path& second) {
    return io::read_points(first).records == io::read_points(second).records;
  }
  static testing::AssertionResult refuses(const std::string& arguments, const std::string& cause) {
    const Outcome outcome = move(arguments);
    if (outcome.status == 2 && outcome.err.find(cause) != std::string::npos && !fs::exists("moved.xyz"))
      return testing::AssertionSuccess();
    return testing::AssertionFailure() << outcome.status << ": " << outcome.err;
  }
};

TEST_F(MoveProgram, WritesWhatThePairsOutputDid) {
  save_report("in/s1.xyz in/s0.xyz --output first.ply", PCL_CONCAVE_PROGRAM);
  const Outcome outcome = move("report.json in/s1.xyz second.ply");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.err, "");
  EXPECT_TRUE(are_equal("first.ply", "second.ply"));
  EXPECT_TRUE(refuses("report.json in/s1.xyz moved.xyz --scan s1.xyz", "that of a pair"));
}

TEST_F(MoveProgram, FindsAScanInAJoinsReportByItsPathOrItsName) {
  save_report("in --output out/", PCL_CONCAVE_JOIN_PROGRAM);
  for (const char* copy : {"other/s2.xyz", "other/dense.xyz"}) fs::copy_file("in/s2.xyz", copy);
  for (const std::string input : {"./in/s2.xyz", "other/s2.xyz", "other/dense.xyz --scan s2.xyz"}) {
    ASSERT_EQ(move("report.json " + input + " moved.xyz").status, 0) << input;
    EXPECT_TRUE(are_equal("moved.xyz", "out/s2.xyz")) << input;
    fs::remove("moved.xyz");
  }
  EXPECT_TRUE(refuses("report.json other/dense.xyz moved.xyz", "no scan of this name"));
}

TEST_F(MoveProgram, TellsNamesakesApartOrRefuses) {
  fs::rename("in/s2.xyz", "other/s1.xyz");
  save_report("in other", PCL_CONCAVE_JOIN_PROGRAM);
  fs::copy_file("other/s1.xyz", "s1.xyz");
  EXPECT_TRUE(refuses("report.json s1.xyz moved.xyz", "several scans of this name"));
  ASSERT_EQ(move("report.json other/s1.xyz first.xyz").status, 0);
  ASSERT_EQ(move("report.json s1.xyz second.xyz --scan in/s1.xyz").status, 0);
  EXPECT_FALSE(are_equal("first.xyz", "second.xyz"));
}

TEST_F(MoveProgram, SaysWhenAPoseIsInDoubtAndReplacesNoInput) {
  write("in/town.xyz", generator::flight(1, 1, 1).scans[0]);
  save_report("in", PCL_CONCAVE_JOIN_PROGRAM);
  EXPECT_TRUE(refuses("report.json in/town.xyz moved.xyz", "did not place"));
  for (const std::string output : {"report.json", "in/s1.xyz", "in/s0.xyz"})
    EXPECT_TRUE(refuses("report.json in/s1.xyz " + output, output)) << output;

  save_report("in/s0.xyz in/town.xyz", PCL_CONCAVE_PROGRAM);
  const Outcome outcome = move("report.json in/s0.xyz doubtful.xyz");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_NE(outcome.err.find("did not converge"), std::string::npos);
  EXPECT_TRUE(fs::exists("doubtful.xyz"));
}

TEST_F(MoveProgram, ReadsStoredReportsAndNamesADamagedOne) {
  EXPECT_EQ(move(PCL_CONCAVE_STORED "/report-1.1.json in/s0.xyz first.xyz").status, 0);
  const std::string join = PCL_CONCAVE_STORED "/join-1.2.json";
  const std::string scan = json::parse(std::ifstream(join))["scans"][1]["file"];
  EXPECT_EQ(move(join + " in/s0.xyz second.xyz --scan " + scan).status, 0);
  for (const char* text : {"1 0 0", "[1]", R"({"scans": [{"file": "s0.xyz"}]})", R"({"converged": 3})"}) {
    std::ofstream("report.json") << text;
    EXPECT_TRUE(refuses("report.json in/s0.xyz moved.xyz", "not one that --json wrote")) << text;
  }
}

}  // namespace
}  // namespace pcl::concave::test
