// Runs pcl_concave_align as a user does.

#include <csignal>
#include <thread>

#include "io/file_geometry.h"
#include "io/files.h"
#include "program/report.h"
#include "program/transform_file.h"
#include "support/in_folder.h"
#include "support/scenes.h"

namespace pcl::concave::test {
namespace {

class Program : public InFolder {
 protected:
  void SetUp() override {
    InFolder::SetUp();
    write("a.xyz", pair_.source);
    write("b.xyz", pair_.target);
  }

  static Outcome align(const std::string& arguments) { return finish(start(arguments)); }

  static double value(const io::PointTable& table, const char* field) {
    const io::Field& found = table.fields.at(table.find(field));
    return found.type.load(table.at(0, found));
  }

  Pair pair_ = generator::scans(1, 2000);
};

TEST_F(Program, ReportsEveryKeyAtFullPrecision) {
  const Outcome outcome = align("--scale-range 0.5 1.5 a.xyz b.xyz --json");
  ASSERT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.err, "");
  const json report = json::parse(outcome.out);
  const Result result = run(pair_);
  EXPECT_EQ(transform_of(report), result.transform);
  const json wanted = {
      {"converged", true},       {"verdict", "aligned"},      {"stop", "node_limit"},
      {"energy", result.energy}, {"nodes", result.nodes},     {"matches", result.pairs.size()},
      {"rmse", result.rmse},     {"overlap", result.overlap}, {"lower_bound", result.lower_bound},
      {"backend", "cpu"},        {"rivals", json::array()},   {"cause", "none"},
      {"centre", result.centre}};
  for (const auto& entry : wanted.items()) EXPECT_EQ(report.at(entry.key()), entry.value()) << entry.key();
  EXPECT_EQ(report.at("cut_short"), result.cut_short);
  EXPECT_EQ(report.at("probability"), result.probability);
  EXPECT_EQ(report.at("exhaustive"), result.exhaustive);
  EXPECT_EQ(report.at("exhaustive_distance"), result.exhaustive_distance);
  EXPECT_EQ(report.at("exhaustive_strays"), result.exhaustive_strays);
  for (std::size_t at = 0; at < result.covariance.size(); ++at)
    EXPECT_EQ(report.at("covariance").at(at / 6).at(at % 6), result.covariance[at]);
  EXPECT_GT(report.at("seconds"), 0);
  EXPECT_EQ(report.at("source_sample_size"), result.source_sample_size);
  EXPECT_EQ(report.at("target_sample_size"), result.target_sample_size);

  fs::rename("out.log", "report.json");
  EXPECT_EQ(align("a.xyz b.xyz --guess report.json --time-limit 60").status, 0);
}

TEST_F(Program, WritesThePairsByTheInputsOwnIndicesAndNeverOverAnInput) {
  write("c.xyz", pair_.source, "nan 0 0\n");
  ASSERT_EQ(align("c.xyz a.xyz --pairs pairs.csv").status, 0);
  std::istringstream rows(contents("pairs.csv"));
  std::string row;
  std::getline(rows, row);
  EXPECT_EQ(row, "source,target,distance");
  std::size_t count = 0;
  for (; std::getline(rows, row); ++count)
    ASSERT_EQ(row.substr(0, row.rfind(',')), std::to_string(count + 1) + ',' + std::to_string(count));
  EXPECT_EQ(count, pair_.source.size());
  const std::string before = contents("a.xyz");
  EXPECT_EQ(align("c.xyz a.xyz --pairs a.xyz").status, 2);
  EXPECT_EQ(contents("a.xyz"), before);
}

TEST_F(Program, TakesLimitsAndCopies) {
  write("c.xyz", generator::moved(pair_.source, Pose(Eigen::Translation3d(0.1, 0, 0))));
  const json limited = json::parse(align("a.xyz c.xyz --json --max-rotation 0 --max-translation 0.09").out);
  EXPECT_EQ(limited.at("on_limit"), true);
  EXPECT_NEAR(transform_of(limited)[3], 0.09, 1e-3);
  EXPECT_NEAR(transform_of(limited)[0], 1, 1e-12);
  const json listed = json::parse(align("a.xyz c.xyz --json --copies all --plot copies.svg").out);
  ASSERT_EQ(listed.at("copies").size(), 1U);
  EXPECT_EQ(listed.at("copies").at(0).at("transform"), listed.at("transform"));
  for (const char* flags : {"--copies 0", "--copies many", "--max-rotation -1"})
    EXPECT_EQ(align(std::string("a.xyz c.xyz ") + flags).status, 2) << flags;
}

TEST_F(Program, ReportsIgnoredPointsByCloudAndReason) {
  EXPECT_EQ(align("a.xyz b.xyz").out.find("ignored"), std::string::npos);
  std::ofstream("b.xyz", std::ios::app) << "nan 0 0\n9000 0 0\n9000 0 0\n9000 0 0\n";
  json counts = {{"non_finite", 0}, {"repeated", 0}, {"no_return", 0},
                 {"stray", 0},      {"thinned", 0},  {"withheld", 0}};
  const json ignored = json::parse(align("a.xyz b.xyz --json").out).at("ignored");
  EXPECT_EQ(ignored.at("source"), counts);
  counts.update({{"non_finite", 1}, {"repeated", 2}, {"stray", 1}});
  EXPECT_EQ(ignored.at("target"), counts);
  EXPECT_NE(align("a.xyz b.xyz").out.find("\nignored    in the target: 1 non_finite, 2 repeated, 1 stray\n"),
            std::string::npos);
}

TEST_F(Program, ReadsBackAReportOfVersionOne) {
  // As version 1.0 wrote it, for the scans of write_samples.
  std::ofstream("stored.json")
      << R"({"transform":[[0.16789367510313158,0.9058558309968278,0.388892021245503,1.9096993211824846],[-0.)"
         R"(9446942947772399,0.035108278948095345,0.32606778457347385,2.342159140494154],[0.2817170848320106)"
         R"(3,-0.4221288621704609,0.8616513051743818,0.7541996485333834],[0.0,0.0,0.0,1.0]],"converged":true)"
         R"(,"verdict":"aligned","reason":"one pose fits clearly better than any other found","rivals":[],"s)"
         R"(top":"node_limit","energy":1.450462310841891,"lower_bound":0.0,"nodes":43,"matches":158,"overlap)"
         R"(":0.7345,"rmse":0.0030154749983097398,"backend":"cpu","seconds":0.049459712})"
      << '\n';
  const Transform stored = program::read_transform("stored.json");
  EXPECT_EQ(stored, transform_of(json::parse(contents("stored.json"))));
  EXPECT_LT(pair_.error(stored), 0.01);
  EXPECT_EQ(align("a.xyz b.xyz --guess stored.json").status, 0);
}

TEST_F(Program, ReadsBackAReportWithTheKeysOfVersionOnePointOne) {
  fs::copy_file(PCL_CONCAVE_STORED "/report-1.1.json", "stored.json");
  const json stored = json::parse(contents("stored.json"));
  EXPECT_EQ(program::read_transform("stored.json"), transform_of(stored));
  const auto again = align("a.xyz b.xyz --guess stored.json --json");
  EXPECT_EQ(again.status, 0);
  const json report = json::parse(again.out);
  for (const auto& entry : stored.items()) EXPECT_TRUE(report.contains(entry.key())) << entry.key();
}

TEST_F(Program, WritesTheTraceToStandardErrorAsTextOrAsJson) {
  const auto plain = align("a.xyz b.xyz --json"), lines = align("a.xyz b.xyz --json --verbose");
  EXPECT_EQ(plain.err, "");
  EXPECT_EQ(json::parse(lines.out).at("transform"), json::parse(plain.out).at("transform"));
  std::istringstream trace(lines.err);
  json last;
  for (std::string line; std::getline(trace, line);) last = json::parse(line);
  EXPECT_EQ(last.at("stage"), "verdict");
  EXPECT_LT(pair_.error(transform_of(last.at("leaders").at(0))), 0.02);
  EXPECT_GT(last.at("leaders").at(0).at("features").at("overlap"), 0.5);
  EXPECT_NE(align("a.xyz b.xyz --verbose").err.find(last.at("note").get<std::string>()), std::string::npos);
}

TEST_F(Program, RefusesCloudsInDegreesThoughTheyFit) {
  Points in_degrees = pair_.target;
  for (Point& point : in_degrees) point = {5 + point.x() / 1e5, 47 + point.y() / 7e4, 300 + point.z()};
  write("degrees.xyz", in_degrees);
  const Outcome outcome = align("degrees.xyz degrees.xyz --json");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(json::parse(outcome.out).at("cause"), "scale");
  EXPECT_NE(outcome.out.find("project the clouds"), std::string::npos);
}

TEST(Report, HasNoNegativeZero) {
  Result result;
  result.transform[1] = result.centre[0] = result.covariance[1] = result.lower_bound = -0.0;
  EXPECT_EQ(program::json_report({result, ""}).find('-'), std::string::npos);
  result.transform[2] = -1e-17;
  EXPECT_EQ(program::text_report(result).find("-0"), std::string::npos);
}

TEST_F(Program, NoMatchIsStatusOneWithAReport) {
  Random random(1);
  write("noise.xyz", generator::scatter(100, 3, random));
  const Outcome outcome = align("a.xyz noise.xyz --json");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(json::parse(outcome.out).at("verdict"), "no_match");
}

TEST_F(Program, BadUsageIsStatusTwoAndWritesNothing) {
  write("two.xyz", {Point::Zero(), Point::Ones()});
  fs::create_symlink("a.xyz", "link.xyz");
  fs::create_hard_link("b.xyz", "hard.xyz");
  const std::string before = contents("a.xyz") + contents("b.xyz");
  for (const auto& [arguments, cause] : std::vector<std::pair<std::string, std::string>>{
           {"a.xyz", "expected two files"},
           {"a.xyz gone.pcd", "gone.pcd: No such file"},
           {"a.xyz .", "folder"},
           {"a.xyz two.xyz --output new.ply", "too few points"},
           {"a.xyz b.xyz --matches 9999", "more matches"},
           {"a.xyz b.xyz --matches -3", "--matches"},
           {"a.xyz b.xyz --scale-range 2 1", "inverted"},
           {"a.xyz b.xyz --scale-range some", "--scale-range"},
           {"a.xyz b.xyz --scale-range any --model rigid", "scale"},
           {"a.xyz b.xyz --model bendy", "--model takes one of"},
           {"a.xyz b.xyz --bound lp", "needs --search simplicial"},
           {"a.xyz b.xyz --guess two.xyz", "16 numbers"},
           {"a.xyz b.xyz --fast", "--fast"},
           {"a.xyz b.xyz --output ./a.xyz", "refusing to write over"},
           {"a.xyz b.xyz --output link.xyz", "refusing to write over"},
           {"a.xyz b.xyz --output hard.xyz", "refusing to write over"},
           {"a.xyz b.xyz --output nowhere/new.ply", "cannot write"},
           {"a.xyz b.xyz --output new.docx", "must end in"},
           {"a.xyz b.xyz --output new.ply --plot new.png", ".svg"}}) {
    const Outcome outcome = align(arguments);
    EXPECT_EQ(outcome.status, 2) << arguments;
    EXPECT_NE(outcome.err.find(cause), std::string::npos) << outcome.err;
    EXPECT_EQ(outcome.out, "");
  }
  EXPECT_EQ(contents("a.xyz") + contents("b.xyz"), before);
  EXPECT_FALSE(fs::exists("new.ply"));
}

TEST_F(Program, OutputKeepsPrecisionFieldsAndShape) {
  const Pose map(Eigen::Translation3d(690'000, 5'400'000, 300));
  write("map.xyz", generator::moved(pair_.target, map));
  write("a.pcd", pair_.source,
        "FIELDS x y z normal_x normal_y normal_z rgb ring\nSIZE 4 4 4 4 4 4 4 2\nTYPE F F F F F F U U\nWIDTH "
        "50\nHEIGHT 40\nDATA ascii\n",
        " 0 0 1 66051 31");
  for (const std::string name : {"moved.pcd", "moved.PLY", "moved.csv", "moved.pts"}) {
    ASSERT_EQ(align("a.pcd map.xyz --json --output " + name).status, 0);
    const Pose pose = generator::as_pose(transform_of(json::parse(contents("out.log"))));
    const io::PointTable table = io::read_points(name);
    EXPECT_LT((Point(table.coordinates().data()) - pose * pair_.source[0]).norm(), 1e-6) << name;
    if (name == "moved.pts") continue;  // It has no header to name the fields.
    EXPECT_EQ(value(table, "ring"), 31);
    EXPECT_NEAR(value(table, name == "moved.PLY" ? "nx" : "normal_x"), pose(0, 2), 1e-6);
    if (name == "moved.pcd") {
      EXPECT_EQ(table.height, 40U);
    } else {
      EXPECT_EQ(Point(value(table, "red"), value(table, "green"), value(table, "blue")), Point(1, 2, 3));
    }
  }
}

TEST_F(Program, OutputKeepsFacesAndLabels) {
  write("mesh.ply", pair_.source,
        "ply\nformat ascii 1.0\nelement vertex 2000\nproperty float x\nproperty float y\nproperty float z\n"
        "element face 1\nproperty list uchar int vertex_indices\nend_header\n");
  std::ofstream("mesh.ply", std::ios::app) << "3 5 6 7\n";
  ASSERT_EQ(align("mesh.ply b.xyz --output moved.ply").status, 0);
  EXPECT_EQ(io::read_points("moved.ply").ply_elements.at(0).data,
            std::string("\3\5\0\0\0\6\0\0\0\7\0\0\0", 13));

  write("labelled.txt", pair_.source, "x y z kind code\n", " kerb 007");
  ASSERT_EQ(align("labelled.txt b.xyz --output moved.csv").status, 0);
  EXPECT_NE(contents("moved.csv").find(",kerb,007\n"), std::string::npos);
  EXPECT_EQ(align("labelled.txt b.xyz --output moved.pcd").status, 2);
}

TEST_F(Program, AMirroredMeshComesOutWithItsFacesAndNormalsOutward) {
  Random random(1);
  const Mesh part = bracket(1), image = part.moved(Pose(Eigen::Scaling(-1.0, 1.0, 1.0)));
  write("scan.xyz", scan(part, {{2.5, 3.5, 3}, Point::Zero(), 0.3}, random));
  write("image.ply", image.vertices,
        "ply\nformat ascii 1.0\nelement vertex 30\nproperty double x\nproperty double y\nproperty double z\n"
        "property float nx\nproperty float ny\nproperty float nz\nelement face " +
            std::to_string(image.sizes.size()) + "\nproperty list uchar int vertex_indices\nend_header\n",
        " -1 0 0");
  {
    // Wound backwards, so that the image's own faces point outward.
    std::ofstream out("image.ply", std::ios::app);
    auto corner = image.corners.rbegin();
    for (auto size = image.sizes.rbegin(); size != image.sizes.rend(); ++size) {
      out << *size;
      for (std::uint32_t left = *size; left > 0; --left) out << ' ' << *corner++;
      out << '\n';
    }
  }
  EXPECT_EQ(json::parse(align("image.ply scan.xyz --json").out).at("cause"), "mirrored");
  ASSERT_EQ(align("image.ply scan.xyz --json --allow-mirror --output moved.ply").status, 0);

  const io::PointTable table = io::read_points("moved.ply");
  EXPECT_NEAR(value(table, "nx"), 1, 1e-3);
  const auto volume = [](const CloudView& mesh) {
    const auto corner = [&](std::size_t at) {
      return Point(static_cast<const double*>(mesh.data) + std::size_t{3} * mesh.faces.corners[at]);
    };
    double sum = 0;
    for (std::size_t face = 0, first = 0; face < mesh.faces.count; first += mesh.faces.sizes[face++]) {
      for (std::size_t at = first + 2; at < first + mesh.faces.sizes[face]; ++at)
        sum += corner(first).dot(corner(at - 1).cross(corner(at))) / 6;
    }
    return sum;
  };
  EXPECT_NEAR(volume(io::FileGeometry(table).view()), volume(part.view()), 1e-6);

  fs::rename("out.log", "report.json");
  EXPECT_EQ(align("image.ply scan.xyz --allow-mirror --guess report.json").status, 0);
}

TEST_F(Program, TheFlagThatAReasonNamesSolvesIt) {
  write("mm.xyz", generator::moved(pair_.source, Pose(Eigen::Scaling(1000.0, 1000.0, 1000.0))));
  const Outcome refused = align("mm.xyz b.xyz");
  EXPECT_EQ(refused.status, 1);
  const std::string flags = "--model similarity --scale-range any";
  EXPECT_NE(refused.out.find(flags), std::string::npos) << refused.out;
  for (const std::string& line :
       {"mm.xyz b.xyz --json " + flags, std::string("--scale-range any mm.xyz b.xyz --json")}) {
    const Outcome solved = align(line);
    ASSERT_EQ(solved.status, 0) << line;
    EXPECT_NEAR(generator::as_pose(transform_of(json::parse(solved.out))).linear().col(0).norm(), 1e-3, 1e-5);
  }
}

TEST_F(Program, AFailedWriteLeavesTheOldFile) {
  std::ofstream("kept.txt") << "old";
  const auto fail_half_way = [](std::ostream& out) {
    out << "new" << std::flush, out.setstate(std::ios::badbit);
  };
  EXPECT_TRUE(is_refused([&] { io::write_whole("kept.txt", fail_half_way); }, "cannot write"));
  EXPECT_EQ(contents("kept.txt"), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator("."), {}), 3);
}

TEST_F(Program, PlotKeepsFileNamesAsText) {
  fs::rename("a.xyz", "<g>&\1\xFF.xyz");
  ASSERT_EQ(align("'<g>&\1\xFF.xyz' b.xyz --plot picture.svg").status, 0);
  const std::string svg = contents("picture.svg");
  EXPECT_NE(svg.find(">&#60;g&#62;&#38;.xyz<"), std::string::npos);
  EXPECT_EQ(svg.find("nan"), std::string::npos);
  EXPECT_GT(std::count(svg.begin(), svg.end(), 'M'), 8000);
}

TEST_F(Program, InterruptPrintsTheBestPoseSoFar) {
  const pid_t child =
      start("a.xyz b.xyz --search certified --tolerance 0 --tolerance-distance 0 --time-limit 100 --json");
  const auto handles_interrupt = [&] {
    const std::string status = contents("/proc/" + std::to_string(child) + "/status");
    const auto caught = std::stoull(status.substr(status.find("SigCgt:") + 7), nullptr, 16);
    return status.find("State:\tZ") != std::string::npos ||
           (status.find("pcl_concave") != std::string::npos && (caught >> (SIGINT - 1) & 1U) != 0);
  };
  while (!handles_interrupt()) std::this_thread::yield();
  kill(child, SIGINT);
  const Outcome outcome = finish(child);
  const json report = json::parse(outcome.out);
  EXPECT_EQ(report.at("stop"), "cancelled");
  EXPECT_EQ(outcome.status, -SIGINT);
  EXPECT_TRUE(generator::as_pose(transform_of(report)).matrix().allFinite());
}

TEST_F(Program, ChosenColumnsMendWhatIsRefusedOrMirrored) {
  std::ofstream numbered("n.xyz");
  for (std::size_t at = 0; at < pair_.source.size(); ++at)
    numbered << 3 * at << ' ' << pair_.source[at].y() << ' ' << pair_.source[at].x() << ' '
             << pair_.source[at].z() << '\n';
  numbered.close();
  EXPECT_NE(align("n.xyz b.xyz").err.find("counts the rows"), std::string::npos);
  EXPECT_NE(align("n.xyz b.xyz --columns 2,3,4/").out.find("northing before easting"), std::string::npos);
  EXPECT_LT(pair_.error(transform_of(json::parse(align("n.xyz b.xyz --columns 3,2,4/1,2,3 --json").out))),
            0.01);
}

TEST_F(Program, AnOutputSurvivesAClosedPipeAndKeepsItsMode) {
  std::ofstream("moved.ply") << "old";
  fs::permissions("moved.ply", fs::perms::owner_read | fs::perms::owner_write);
  finish(start("-c \"'" PCL_CONCAVE_PROGRAM "' a.xyz b.xyz --output moved.ply | true\"", "sh"));
  EXPECT_EQ(io::read_points("moved.ply").size, pair_.source.size());
  EXPECT_EQ(fs::status("moved.ply").permissions(), fs::perms::owner_read | fs::perms::owner_write);
}

TEST_F(Program, AnOutputThatCannotBeMadeIsRefusedBeforeTheSearch) {
  for (const std::string& name : {std::string("/proc/moved.ply"), std::string(300, 'a') + ".ply"}) {
    const Outcome outcome = align("a.xyz b.xyz --output " + name);
    EXPECT_EQ(outcome.status, 2);
    EXPECT_EQ(outcome.out, "");
  }
}

#ifndef __SANITIZE_ADDRESS__
TEST_F(Program, ThreadsThatCannotStartAreDoneWithout) {
  const Outcome outcome = finish(
      start("-c \"ulimit -s 8192 -v 110000; '" PCL_CONCAVE_PROGRAM "' a.xyz b.xyz --threads 16\"", "bash"));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
}
#endif

TEST_F(Program, CudaRunsOrSaysWhyNot) {
  const Outcome outcome = align("a.xyz b.xyz --backend cuda");
  EXPECT_TRUE(outcome.status == 0 ||
              (outcome.status == 2 && outcome.err.find("CUDA back end") != std::string::npos))
      << outcome.err;
}

}  // namespace
}  // namespace pcl::concave::test
