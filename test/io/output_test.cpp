// What is written, judged by its bytes. test/pcl and test/python read it with other programs.

#include <Eigen/Geometry>

#include <numeric>

#include "io/file_geometry.h"
#include "support/file_bytes.h"
#include "support/registering.h"

namespace pcl::concave::test {
namespace {

using Numbers = std::vector<double>;

io::PointTable one_point(const std::string& fields, const std::string& sizes, const std::string& types,
                         const std::string& row) {
  return io::parse_pcd("FIELDS x y z " + fields + "\nSIZE 4 4 4 " + sizes + "\nTYPE F F F " + types +
                       "\nPOINTS 1\nDATA ascii\n0 0 0 " + row + "\n");
}

std::string names_in(const io::PointTable& table) {
  std::string names;
  for (const io::Field& field : table.fields)
    names += field.name + ':' + field.type.kind + std::to_string(field.type.size) + ' ';
  return names;
}

TEST(Output, PlyHasDistinctNamesAndOnlyItsOwnTypes) {
  const Written file = written(one_point("_ ring _ ring small stamp huge valid", "4 2 1 2 8 8 8 1",
                                         "U U U U I U U B", "0 5 0 6 -7 1700000000000 1700000000123456789 1"),
                               ".ply");
  const io::PointTable table = io::parse_ply(file.bytes);
  EXPECT_EQ(names_in(table),
            "x:F4 y:F4 z:F4 ring:U2 ring_5:U2 small:I4 stamp:F8 huge_low:U4 huge_high:U4 valid:U1 ");
  EXPECT_EQ(values_of(table, {"ring", "ring_5", "small", "stamp", "huge_low", "huge_high", "valid"}),
            (Numbers{5, 6, -7, 1.7e12, 1700000000123456789U & UINT32_MAX, 1700000000123456789U >> 32U, 1}));
  EXPECT_TRUE(file.warns_of("huge"));

  const io::PointTable mesh = io::parse_ply(
      "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nelement face 1\nproperty "
      "list uchar int64 vertex_indices\nend_header\n0 0\n1 0\n0 1\n3 2 0 1\n");
  const std::string bytes = written(mesh, ".ply").bytes;
  EXPECT_EQ(bytes.find("int64"), std::string::npos);
  EXPECT_EQ(io::faces_of(io::parse_ply(bytes)).corners, (std::vector<std::uint32_t>{2, 0, 1}));
}

TEST(Output, CoordinatesKeepTheDecimalsOfAWideSurvey) {
  const std::string centimetres = "900000.01 0 3\n920000.02 9000.5 9\n940000.07 500 4\n";
  const std::string las = written(io::parse_points(centimetres, ".xyz"), ".las").bytes;
  for (const char* extension : {".pcd", ".ply"}) {
    for (const io::PointTable& survey :
         {io::parse_points(centimetres, ".xyz"), io::parse_points(las, ".las")}) {
      const Written file = written(survey, extension, kQuarterTurn);
      EXPECT_NEAR(io::parse_points(file.bytes, extension).coordinates()[1], 900020.01, 1e-4);
      EXPECT_TRUE(file.warns_of("as zeros"));
    }
    for (const char* in_floats : {"900000 0 3\n920000 9000 9\n", "90.123456789 0 3\n92 9 9\n"})
      EXPECT_TRUE(written(io::parse_points(in_floats, ".xyz"), extension).warnings.empty()) << in_floats;
  }
}

TEST(Output, AColourOfTypeFIsTheFloatWithItsBits) {
  // 4808000 is 0x4A92BA80 as a float, and the last is an integer with an alpha byte.
  for (const char* word : {"4808000", "4.808e+06", "1.3474886e-38", "4287806080"}) {
    const io::PointTable table = io::parse_ply(written(one_point("rgb", "4", "F", word), ".ply").bytes);
    EXPECT_EQ(values_of(table, {"red", "green", "blue"}), (Numbers{0x92, 0xBA, 0x80})) << word;
  }
}

TEST(Output, FinerColoursAreKeptBesideTheBytes) {
  const io::PointTable table =
      io::parse_pcd(written(io::parse_points("x,y,z,R,G,B\n1,2,3,65535,513,0\n", ".csv"), ".pcd").bytes);
  EXPECT_EQ(values_of(table, {"rgb", "g_exact"}), (Numbers{0xFFFF0200, 513}));
}

TEST(Output, CamerasAndOtherVectorsMove) {
  std::string properties;
  for (const char* name : {"view_px", "view_py", "view_pz", "x_axisx", "x_axisy", "x_axisz", "focal"})
    properties += std::string("property float ") + name + '\n';
  const io::PointTable table = io::parse_ply(
      "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float "
      "z\nelement camera 1\n" +
      properties + "end_header\n0 0 0\n5 5 5\n1 2 3 1 0 0 35\n");
  EXPECT_EQ(io::parse_ply(written(table, ".ply", kQuarterTurn).bytes).ply_elements.at(0).data,
            bytes_of<float>({8, 21, 33, 0, 1, 0, 35}));
  const io::PointTable as_pcd = io::parse_pcd(written(table, ".pcd", kQuarterTurn).bytes);
  EXPECT_EQ(io::FileGeometry(as_pcd).viewpoint, (std::array<double, 3>{8, 21, 33}));
  EXPECT_EQ(io::FileGeometry(io::parse_ply(written(as_pcd, ".ply").bytes)).viewpoint,
            (std::array<double, 3>{8, 21, 33}));
  EXPECT_EQ(values_of(io::moved(one_point("vp_x vp_y vp_z", "4 4 4", "F F F", "1 2 3"), kQuarterTurn),
                      {"vp_x", "vp_y", "vp_z"}),
            (Numbers{8, 21, 33}));
}

TEST(Output, CsvCellsComeBackAsTheyWere) {
  const std::string header = "x,y,z,\"the \"\"kind\"\"\",depth\n";
  const std::string rows = "1,2,3,\"say \"\"hi\"\", twice\",\n4,5,0,,nan\n";
  EXPECT_EQ(written(io::parse_points(header + rows + "-0,8,9,5\" pipe,2\n", ".csv"), ".csv").bytes,
            header + rows + "0,8,9,\"5\"\" pipe\",2\n");
}

TEST(Output, CoordinatesAreNoOtherFieldWhateverTheirNames) {
  for (const std::string names : {"_ rgb b", "nx ny nz", "r g b", "intensity classification red"}) {
    for (const char* extension : {".pcd", ".ply", ".las", ".obj", ".csv"}) {
      const Written file =
          written(io::parse_points(names + "\n1 2 3\n4 6 8\n", ".txt"), extension, kQuarterTurn);
      EXPECT_TRUE(
          Point(io::parse_points(file.bytes, extension).coordinates().data()).isApprox(Point(8, 21, 33)))
          << names << extension;
    }
  }
}

TEST(Output, ObjKeepsAllButItsGeometry) {
  const io::PointTable table = io::parse_obj(
      "mtllib a.mtl\nv 1 0 0 0.5 0.5 1\nv 0 1 0 # top\nv 0 0 1\nvt 0 1\nvn 1 0 0\nusemtl red\nf 1/1/1 2/1/1 "
      "-1/1/1\n");
  EXPECT_EQ(written(table, ".obj", kQuarterTurn).bytes,
            "mtllib a.mtl\nv 10 21 30 0.5 0.5 1\nv 9 20 30 # top\nv 10 20 31\nvt 0 1\nvn 0 1 0\nusemtl "
            "red\nf 1/1/1 2/1/1 -1/1/1\n");
  Transform mirror = kIdentity;
  mirror[0] = -1;
  EXPECT_NE(written(table, ".obj", mirror).bytes.find("vn -1 0 0\nusemtl red\nf -1/1/1 2/1/1 1/1/1\n"),
            std::string::npos);
  EXPECT_TRUE(written(table, ".ply").warns_of("textures"));
  EXPECT_TRUE(written(table, ".pcd").warns_of("the faces"));
}

TEST(Output, StlCutsConcaveFacesAndKeepsFarCoordinates) {
  const io::PointTable arrow = io::parse_off("OFF 4 1\n0 0 0\n2 1 0\n0 2 0\n1 1 0\n4 0 1 2 3\n");
  Transform far = kIdentity;
  far[3] = 5'400'000.125;
  for (const Transform& transform : {kIdentity, far}) {
    const Written file = written(arrow, ".stl", transform);
    EXPECT_EQ(file.warns_of("ASCII"), transform == far);
    const io::FileGeometry mesh(io::parse_stl(file.bytes));
    const auto corner = [&](std::size_t at) {
      return Point(&mesh.xyz.at(std::size_t{3} * mesh.faces.corners.at(at)));
    };
    for (const std::size_t first : {0, 3})
      EXPECT_EQ((corner(first + 1) - corner(first)).cross(corner(first + 2) - corner(first)).z(), 1);
  }
  EXPECT_TRUE(
      is_refused([] { written(io::parse_points("1 2 3\n", ".xyz"), ".stl"); }, "the source has none"));
}

/// What a renderer makes of one splat, from the polynomials that it evaluates.
struct Splat {
  explicit Splat(const io::PointTable& table) {
    const Numbers parts =
        values_of(table, {"rot_0", "rot_1", "rot_2", "rot_3", "scale_0", "scale_1", "scale_2"});
    const Eigen::Matrix3d axes =
        Eigen::Quaterniond(parts[0], parts[1], parts[2], parts[3]).normalized().toRotationMatrix() *
        Point(Point(&parts[4]).array().exp()).asDiagonal();
    covariance = axes * axes.transpose();
    for (int at = 0; at < 45; ++at)
      harmonics.push_back(table.load(0, table.find("f_rest_" + std::to_string(at))));
  }

  double colour(int channel, const Point& direction) const {
    const double x = direction.x(), y = direction.y(), z = direction.z(), level = x * x + y * y;
    const double basis[] = {-0.488603 * y,
                            0.488603 * z,
                            -0.488603 * x,
                            1.092548 * x * y,
                            -1.092548 * y * z,
                            0.315392 * (2 * z * z - level),
                            -1.092548 * x * z,
                            0.546274 * (x * x - y * y),
                            -0.590044 * y * (3 * x * x - y * y),
                            2.890611 * x * y * z,
                            -0.457046 * y * (4 * z * z - level),
                            0.373176 * z * (2 * z * z - 3 * level),
                            -0.457046 * x * (4 * z * z - level),
                            1.445306 * z * (x * x - y * y),
                            -0.590044 * x * (x * x - 3 * y * y)};
    return std::inner_product(std::begin(basis), std::end(basis), &harmonics[std::size_t{15} * channel], 0.0);
  }

  Eigen::Matrix3d covariance;
  Numbers harmonics;
};

TEST(Output, SplatsLookTheSameFromAMovedCamera) {
  Random random(1);
  io::PointTable table = io::table_with_axes(io::Format::Ply, io::kFloat);
  for (const auto& [prefix, count] : {std::pair{"f_rest_", 45}, {"scale_", 3}, {"rot_", 4}}) {
    for (int at = 0; at < count; ++at) table.add_field(prefix + std::to_string(at), io::kFloat);
  }
  Numbers values(table.fields.size());
  for (double& value : values) value = random.normal();
  table.add_point(values);
  const Splat before(table);
  for (int trial = 0; trial < 12; ++trial) {
    const Model model = trial < 8 ? Model::Similarity : Model::Affine;
    const Pose pose =
        generator::random_pose(model, 3, random) * Eigen::Scaling(trial % 2 == 0 ? 1.0 : -1.0, 1.0, 1.0);
    const Splat after(io::moved(table, generator::as_transform(pose)));
    EXPECT_TRUE(
        after.covariance.isApprox(pose.linear() * before.covariance * pose.linear().transpose(), 1e-5))
        << trial;
    const Point direction = generator::scatter(1, 3, random)[0].normalized();
    for (int channel = 0; channel < 3 && model == Model::Similarity; ++channel)
      EXPECT_NEAR(after.colour(channel, (pose.linear() * direction).normalized()),
                  before.colour(channel, direction), 1e-4);
  }
}

}  // namespace
}  // namespace pcl::concave::test
