// Files of poses, as other programs and spreadsheets save them.

#include "io/poses.h"

#include "support/registering.h"

namespace pcl::concave::test {
namespace {

/// A quarter turn about z, and a shift.
constexpr Transform kQuarterTurn = {0, -1, 0, 1.5, 1, 0, 0, 2, 0, 0, 1, 3, 0, 0, 0, 1};
constexpr const char* kQuarterTurnRows = "0 -1 0 1.5\n1 0 0 2\n0 0 1 3\n0 0 0 1\n";

TEST(Poses, OneMatrixIsReadInEveryForm) {
  for (const char* text :
       {kQuarterTurnRows, "0 -1 0 1.5 1 0 0 2 0 0 1 3", "[0 -1 0 1.5; 1 0 0 2; 0 0 1 3; 0 0 0 1]",
        "[[0, -1, 0, 1.5],\n [1, 0, 0, 2],\n [0, 0, 1, 3],\n [0, 0, 0, 1]]",
        "0;-1;0;1,5\r\n1;0;0;2\r\n0;0;1;3\r\n",
        "\"0\",\"-1\",\"0\",\"1.5\"\n\"1\",\"0\",\"0\",\"2\"\n\"0\",\"0\",\"1\",\"3\"\n",
        "# a comment\nr1,r2,r3,t\n0,-1,0,1.5\n1,0,0,2\n0,0,1,3\n"})
    EXPECT_EQ(io::parse_poses(text, ".txt").transforms, std::vector{kQuarterTurn}) << text;
}

TEST(Poses, NoRowVanishes) {
  for (const char* row : {"#DIV/0!,1,0,0", "#N/A", "0,one,0,0"})
    EXPECT_TRUE(is_refused(
        [&] { io::parse_poses(std::string("1,0,0,0\n") + row + "\n0,0,1,0\n0,0,0,1\n", ".csv"); }, "line 2"));
}

TEST(Poses, TumOpen3dAndMeshLabAreRead) {
  const std::string rows = kQuarterTurnRows;
  const std::vector<Transform> twice = {kQuarterTurn, kQuarterTurn};
  EXPECT_EQ(io::parse_poses("0 0 1\n" + rows + "1 1 2\n" + rows, ".log").transforms, twice);
  const io::Poses project =
      io::parse_poses("2\nscan 1.ply\n#\n" + rows + "b.ply\n#\n" + rows + "0\n", ".aln");
  EXPECT_EQ(project.transforms, twice);
  EXPECT_EQ(project.names, (std::vector<std::string>{"scan 1.ply", "b.ply"}));
  const Transform track =
      io::parse_poses("# t x y z\n17.5 1.5 2 3 0 0 0.7071068 0.7071068\n", ".txt").transforms.at(0);
  for (std::size_t at = 0; at < track.size(); ++at) EXPECT_NEAR(track[at], kQuarterTurn[at], 1e-12);
}

}  // namespace
}  // namespace pcl::concave::test
