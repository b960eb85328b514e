// Runs pcl_concave_join as a user does.

#include <set>

#include "io/files.h"
#include "program/transform_file.h"
#include "support/in_folder.h"
#include "surveys.h"

namespace pcl::concave::test {
namespace {

class JoinProgram : public InFolder {
 protected:
  /// The names sort otherwise by their letters than by their numbers. Each scan's intensity is its position.
  void SetUp() override {
    InFolder::SetUp();
    fs::create_directory("in");
    for (std::size_t scan = 0; scan < 5; ++scan)
      write(name_of(scan), survey_.scans[scan], "x y z intensity\n", ' ' + std::to_string(scan));
  }

  static std::string name_of(std::size_t scan) { return "in/s" + std::to_string(8 + scan) + ".xyz"; }
  static Outcome join(const std::string& arguments) {
    return finish(start(arguments, PCL_CONCAVE_JOIN_PROGRAM));
  }

  /// How far a table's point lies from where the truth puts it.
  double miss(const io::PointTable& table, std::size_t row, std::size_t scan, std::size_t point) const {
    const Point truth =
        survey_.scene_from_scan[0].inverse() * survey_.scene_from_scan[scan] * survey_.scans[scan][point];
    return (Point(table.load(row, table.axes[0]), table.load(row, table.axes[1]),
                  table.load(row, table.axes[2])) -
            truth)
        .norm();
  }

  static constexpr std::size_t kPoints = 2000;
  generator::Survey survey_ = generator::turntable(1, 5, kPoints);
};

TEST_F(JoinProgram, TakesAReportsPosesByNameForTheScansThatItHas) {
  const Outcome monday = join("in/s10.xyz in/s9.xyz --json");
  std::ofstream("monday.json") << monday.out;
  const Transform of_ninth = transform_of(json::parse(monday.out)["scans"][1]);
  JoinOptions options;
  program::read_rough_poses("monday.json", {"new/s9.xyz", "in/s9.xyz", "in/s8.xyz", "copy/s10.xyz"}, options);
  EXPECT_EQ(options.poses, (std::vector{kIdentity, of_ninth, kIdentity, kIdentity}));
  const std::vector<std::size_t>& groups = options.pose_groups;
  EXPECT_EQ(groups[1], groups[3]);
  EXPECT_EQ(std::set(groups.begin(), groups.end()).size(), 3U);
  EXPECT_EQ(join("in --poses monday.json").status, 0);

  program::read_rough_poses("monday.json", {"a.las", "b.las"}, options);
  EXPECT_EQ(options.poses, (std::vector{kIdentity, of_ninth}));
  EXPECT_NE(join("in/s8.xyz in/s11.xyz in/s12.xyz --poses monday.json").err.find("names none of the 3 scans"),
            std::string::npos);
}

TEST_F(JoinProgram, ForbidsLinksBetweenScansThatItFindsByName) {
  EXPECT_EQ(join("in/s8.xyz in/s9.xyz").status, 0);
  EXPECT_EQ(join("--no-link s8.xyz ./in/s9.xyz in/s8.xyz in/s9.xyz").status, 1);
  const json report = json::parse(join("--no-link s8.xyz s9.xyz --no-link s10.xyz s8.xyz in --json").out);
  ASSERT_FALSE(report["links"].empty());
  for (const json& link : report["links"]) EXPECT_TRUE(link["source"] != 0 || link["target"] > 2) << link;
  EXPECT_NE(join("in --no-link s8.xyz s7.xyz").err.find("s7.xyz: no scan has this name"), std::string::npos);
  EXPECT_EQ(join("in --no-link s8.xyz").status, 2);
}

TEST_F(JoinProgram, ReportsTheLibrarysAnswerForAFolder) {
  std::ofstream("in/notes.md") << "not a scan";
  const Outcome outcome = join("in --json");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_EQ(outcome.err, "");
  const json report = json::parse(outcome.out);
  const JoinResult result = join_clouds(survey_.views());
  ASSERT_EQ(report["scans"].size(), 5U);
  for (std::size_t scan = 0; scan < 5; ++scan) {
    EXPECT_EQ(report["scans"][scan]["file"], name_of(scan));
    EXPECT_EQ(report["scans"][scan]["group"], 0);
    EXPECT_EQ(transform_of(report["scans"][scan]), result.scans[scan].transform);
  }
  EXPECT_EQ(report["links"].size(), result.links.size());

  std::ofstream("earlier.json") << outcome.out;
  EXPECT_NE(join("in --poses earlier.json --ordered").out.find("5 scans in 1 group"), std::string::npos);
  EXPECT_EQ(join("in/s8.xyz in/s9.xyz --poses earlier.json").status, 0);
}

TEST_F(JoinProgram, MergesEveryFieldAndAScanNumberInEachFormat) {
  write(name_of(3), survey_.scans[3], "x y z quality intensity\n", " 0.5 3");
  for (const std::string name : {"all.ply", "all.pcd", "all.las", "all.csv", "all.xyz"}) {
    SCOPED_TRACE(name);
    ASSERT_EQ(join("in --output " + name).status, 0);
    const io::PointTable table = io::read_points(name);
    ASSERT_EQ(table.size, 5 * kPoints);
    for (std::size_t row = 0; row < table.size; row += 97) {
      const std::size_t scan = row / kPoints;
      ASSERT_LT(miss(table, row, scan, row % kPoints), 0.01);
      for (const char* field : {"scan", "intensity"})
        ASSERT_EQ(table.load(row, table.find(field)), scan) << field;
      ASSERT_EQ(table.load(row, table.find("quality")), scan == 3 ? 0.5 : 0);
    }
  }
}

TEST_F(JoinProgram, WritesEachMovedScanAndKeepsOtherGroupsApart) {
  const generator::Survey other = generator::turntable(2, 6, kPoints);
  write("in/t0.xyz", other.scans[0]);
  write("in/t1.xyz", other.scans[1]);
  const Outcome outcome = join("in --output moved");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_NE(outcome.out.find("group 1 needs a link from in/t"), std::string::npos) << outcome.out;
  EXPECT_LT(miss(io::read_points("moved/s11.xyz"), 7, 3, 7), 0.01);
  EXPECT_TRUE(fs::exists("moved/group_1/t1.xyz"));
  EXPECT_FALSE(fs::exists("moved/t1.xyz"));
  join("in --output all.ply");
  EXPECT_EQ(io::read_points("all.ply").size, 5 * kPoints);
  EXPECT_EQ(io::read_points("all.group_1.ply").size, 2 * kPoints);
}

TEST_F(JoinProgram, NamesBadFilesAndJoinsTheRest) {
  std::ofstream("empty.ply").close();
  std::ofstream("cut.ply") << "ply\nformat ascii 1.0\nelement vertex 9\n";
  const Outcome outcome = join("empty.ply in cut.ply missing.pcd in/s9.xyz --json --output all.ply");
  EXPECT_EQ(outcome.status, 1);
  for (const char* named : {"empty.ply: the file is empty", "cut.ply: ", "missing.pcd: No such",
                            "s9.xyz: the scan repeats scan 2"})
    EXPECT_NE(outcome.err.find(named), std::string::npos) << outcome.err;
  const json scans = json::parse(outcome.out)["scans"];
  for (const std::size_t scan : {1, 2, 3, 4, 5, 8}) EXPECT_EQ(scans[scan]["group"], 1);
  EXPECT_EQ(scans[0]["fault"], "the file is empty");
  EXPECT_EQ(io::read_points("all.ply").size, 5 * kPoints);
  EXPECT_EQ(join("empty.ply cut.ply").status, 2);
}

TEST_F(JoinProgram, RefusesBeforeAnyWorkToWriteOverAnInput) {
  const std::string before = contents(name_of(0));
  fs::create_directory_symlink("in", "link");
  for (const char* flags : {"--output in", "--output link/", "--output in/s8.xyz", "--graph link/s8.xyz",
                            "--output a.ply --graph a.ply", "--output a.stl", "--output no/such/a.ply",
                            "--plot a.svg", "--model affine"}) {
    const Outcome outcome = join(std::string("in ") + flags);
    EXPECT_EQ(outcome.status, 2) << flags;
    EXPECT_EQ(outcome.out, "") << flags;
  }
  EXPECT_EQ(contents(name_of(0)), before);
}

TEST_F(JoinProgram, LeavesOutNotesPosesAndItsOwnModelAndSortsAsPeopleDo) {
  for (const char* model : {"in/model.pts", "in/model.ply"})
    ASSERT_EQ(join(std::string("in --output ") + model).status, 0);
  std::ofstream("in/control.csv") << "name,x,y,z\nA,1,2,3\nB,4,5,7\nC,9,8,1\n";
  std::ofstream("in/README.txt") << "Scanned on 2026 12 24\n3 stations, 1 2 3\n";
  std::ofstream("in/where.txt") << "1 0 0 0 0 1 0 0 0 0 1 0\n1 0 0 5 0 1 0 0 0 0 1 0\n";
  fs::rename(name_of(3), "in/S011.xyz");
  const Outcome outcome = join("in --json");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  for (const char* name : {"model.ply", "model.pts", "control.csv", "README.txt", "where.txt"})
    EXPECT_NE(outcome.err.find(name + std::string(": it is left out")), std::string::npos) << outcome.err;
  const json scans = json::parse(outcome.out)["scans"];
  ASSERT_EQ(scans.size(), 5U);
  EXPECT_EQ(scans[3]["file"], "in/S011.xyz");
}

TEST_F(JoinProgram, AModelThatIsJoinedAgainKeepsItsScansApart) {
  for (const std::string model : {"monday.las", "monday.csv"}) {
    ASSERT_EQ(join("in/s8.xyz in/s9.xyz in/s10.xyz --output " + model).status, 0);
    ASSERT_EQ(join(model + " in/s11.xyz in/s12.xyz --output tuesday.las").status, 0);
    const io::PointTable table = io::read_points("tuesday.las");
    for (std::size_t row = 0; row < table.size; row += 97)
      ASSERT_EQ(table.load(row, table.find("scan")), row / kPoints);
  }
}

TEST_F(JoinProgram, AnOutputFolderHoldsEachScanAndNothingInAnotherFrame) {
  fs::copy_file(name_of(1), "in/again.xyz");
  fs::create_directories("moved/group_1");
  fs::copy_file(name_of(2), "moved/group_1/s10.xyz");
  ASSERT_EQ(join("in --output moved").status, 0);
  EXPECT_EQ(contents("moved/again.xyz"), contents("moved/s9.xyz"));
  EXPECT_EQ(std::distance(fs::directory_iterator("moved"), {}), 6);

  const Outcome fewer = join("in/s9.xyz in/s10.xyz --output moved");
  EXPECT_EQ(fewer.status, 2);
  EXPECT_NE(fewer.err.find("another frame"), std::string::npos) << fewer.err;
  EXPECT_EQ(std::distance(fs::directory_iterator("moved"), {}), 6);
}

TEST_F(JoinProgram, AStoppedJoinReplacesNoFinishedOutput) {
  ASSERT_EQ(join("in --output all.ply --graph all.g2o").status, 0);
  const std::string model = contents("all.ply"), graph = contents("all.g2o");
  EXPECT_EQ(join("in --output all.ply --graph all.g2o --time-limit 1e-6").status, 1);
  EXPECT_EQ(contents("all.ply"), model);
  EXPECT_EQ(contents("all.g2o"), graph);
  EXPECT_TRUE(fs::exists("all.partial.g2o"));
}

TEST_F(JoinProgram, AColumnThatTheOutputCannotHoldIsRefusedBeforeTheSearch) {
  write(name_of(3), survey_.scans[3], "x y z code\n", " kerb");
  const Outcome outcome = join("in --output all.ply");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_EQ(outcome.out, "");
  EXPECT_NE(outcome.err.find("column of text"), std::string::npos) << outcome.err;
}

TEST_F(JoinProgram, ReadsBackAReportOfVersionOne) {
  const json stored = json::parse(contents(PCL_CONCAVE_STORED "/join-1.2.json"));
  JoinOptions options;
  program::read_rough_poses(PCL_CONCAVE_STORED "/join-1.2.json",
                            std::vector<std::string>(stored["scans"].size()), options);
  EXPECT_EQ(options.pose_groups, (std::vector<std::size_t>{0, 0, 0, 1, 1}));
  for (std::size_t scan = 0; scan < options.poses.size(); ++scan)
    EXPECT_EQ(options.poses[scan], transform_of(stored["scans"][scan]));
}

TEST_F(JoinProgram, TakesEachScanOfAPtxFileWithItsOwnViewpoint) {
  std::ofstream ptx("site.ptx");
  for (std::size_t scan = 0; scan < 5; ++scan) {
    ptx << kPoints << "\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n0 1 0 0\n0 0 1 0\n" << scan << " 0 0 1\n";
    for (const Point& point : survey_.scans[scan])
      ptx << point.x() - static_cast<double>(scan) << ' ' << point.y() << ' ' << point.z() << " 0.5\n";
  }
  ptx.close();
  const Outcome outcome = join("site.ptx --json --output moved");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const json last = json::parse(outcome.out)["scans"].at(4);
  EXPECT_EQ(last["index_in_file"], 4);
  EXPECT_LT(survey_.error(transform_of(last), 4, 0), 0.01);
  const io::PointTable moved = io::read_points("moved/site_4.ply");
  ASSERT_TRUE(moved.has_viewpoint);
  EXPECT_LT((Point(moved.viewpoint.data()) - generator::as_pose(transform_of(last)) * Point(4, 0, 0)).norm(),
            1e-4);
}

}  // namespace
}  // namespace pcl::concave::test
