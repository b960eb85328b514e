// Writes generated clouds as text columns, and a part as OBJ.

#include <filesystem>
#include <fstream>
#include <iomanip>
#include <iostream>

#include "bending.h"
#include "floor_plan.h"
#include "living_room.h"
#include "street_survey.h"
#include "support/sampling.h"

namespace concave = pcl::concave;
namespace generator = concave::generator;

namespace {

using concave::Point;
using Path = std::filesystem::path;

std::ofstream create(const Path& path) {
  std::ofstream out;
  out.exceptions(std::ios::failbit | std::ios::badbit);
  out.open(path);
  return out;
}

void write(const concave::Points& points, int dimension, const Path& path) {
  std::ofstream out = create(path);
  for (const concave::Point& point : points) {
    for (int axis = 0; axis < dimension; ++axis) out << point(axis) << (axis + 1 < dimension ? ' ' : '\n');
  }
  out.close();
}

void write(const generator::Mesh& mesh, const Path& path) {
  std::ofstream out = create(path);
  for (const Point& vertex : mesh.vertices)
    out << "v " << vertex.x() << ' ' << vertex.y() << ' ' << vertex.z() << '\n';
  auto corner = mesh.corners.begin();
  for (const std::uint32_t size : mesh.sizes) {
    out << 'f';
    for (const auto end = corner + size; corner != end; ++corner) out << ' ' << *corner + 1;
    out << '\n';
  }
  out.close();
}

/// The inputs of the pages in docs/ about each job.
void write_jobs(const Path& folder) {
  concave::Random random(1);
  const auto write_anywhere = [&](const concave::Points& points, const char* name) {
    write(generator::moved(points, generator::random_pose(concave::Model::Rigid, 3, random)), 3,
          folder / name);
  };
  const generator::Mesh part = generator::bracket(1);
  write(part, folder / "part.obj");
  write_anywhere(generator::scan(part, {{2.5, 3.5, 3}, Point::Zero(), 0.3}, random), "part_scan.xyz");
  write_anywhere(generator::sampled_all_round(part, 50, 0.001, random), "part_probes.xyz");

  write(generator::town(1, {0, 0}, 220, random), 3, folder / "town.xyz");
  write_anywhere(generator::town(1, {40, 110}, 60, random), "street_1.xyz");
  write_anywhere(generator::town(1, {130, 30}, 60, random), "street_2.xyz");

  const generator::Pair room = generator::living_room_scans();
  write(room.source, 3, folder / "room_source.xyz");
  write(room.target, 3, folder / "room_target.xyz");
  write(generator::moved(room.source, concave::Pose(Eigen::Scaling(0.037, 0.037, 0.037))), 3,
        folder / "room_photos.xyz");
  // A camera that steps 10 cm to the side from each frame to the next.
  for (int frame = 0; frame < 4; ++frame) {
    const Point eye(3.6 + 0.1 * frame, -0.8, 2);
    const concave::Points seen =
        generator::scan(generator::living_room(), {eye, {2, 3.5, 0.6}, 0.6, 0.004, 5000}, random);
    write(generator::moved(seen, concave::Pose(Eigen::Translation3d(-eye))), 3,
          folder / ("frame_" + std::to_string(frame) + ".xyz"));
  }

  std::filesystem::create_directories(folder / "tour");
  const generator::Survey tour = generator::living_room_tour();
  for (std::size_t view = 0; view < tour.scans.size(); ++view)
    write(tour.scans[view], 3, folder / "tour" / ("view_" + std::to_string(view) + ".xyz"));

  write(generator::filled_bin(part, 8, 0.005, random).scan, 3, folder / "bin.xyz");

  concave::Points tiles[2];
  for (const Point& bead : generator::scatter(3000, 3, random)) {
    if (bead.x() < 0.4) tiles[0].push_back(bead + 0.003 * generator::scatter(1, 3, random)[0]);
    if (bead.x() > -0.4) tiles[1].push_back(bead);
  }
  write_anywhere(tiles[0], "beads_1.xyz");
  write(tiles[1], 3, folder / "beads_2.xyz");

  const generator::FloorPlan plan(1);
  write(plan.map(), 2, folder / "floor_plan.xyz");
  write(generator::moved(plan.sweep(3, random), generator::random_pose(concave::Model::Rigid, 2, random)), 2,
        folder / "sweep.xyz");
}

/// Six stations on one day and two on the next. One control point has a mistyped height.
void write_survey(const Path& folder) {
  generator::StreetSurvey street(1, {8, 60'000});
  street.control[4].position[2] += 0.1;
  const auto name_of = [](std::size_t scan) { return "station_" + std::to_string(scan) + ".xyz"; };
  for (std::size_t scan = 0; scan < street.scans.size(); ++scan) {
    const Path day = folder / (scan < 6 ? "monday" : "tuesday");
    std::filesystem::create_directories(day);
    write(street.scans[scan], 3, day / name_of(scan));
  }
  std::ofstream marks = create(folder / "marks.csv"), control = create(folder / "control.csv");
  marks << "scan,name,x,y,z\n" << std::fixed << std::setprecision(4);
  control << "name,easting,northing,height,use\n" << std::fixed << std::setprecision(4);
  for (std::size_t at = 0; at < 12; ++at) {
    const auto& [scan, name, own, picking] = street.marks[at];
    const std::array<double, 3>& on_grid = street.control[at].position;
    marks << name_of(scan) << ',' << name << ',' << own[0] << ',' << own[1] << ',' << own[2] << '\n';
    control << name << ',' << on_grid[0] << ',' << on_grid[1] << ',' << on_grid[2]
            << (scan == 1 || scan == 3 ? ",check\n" : ",control\n");
  }
  create(folder / "grid.prj")
      << R"(PROJCS["WGS 84 / UTM zone 32N",GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],)"
         R"(PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],)"
         R"(PARAMETER["latitude_of_origin",0],PARAMETER["central_meridian",9],PARAMETER["scale_factor",0.9996],)"
         R"(PARAMETER["false_easting",500000],PARAMETER["false_northing",0],UNIT["metre",1,AUTHORITY["EPSG","9001"]],)"
         R"(AUTHORITY["EPSG","32632"]])";
}

/// The bracket in millimetres, and a scan of one that has a bump and a dent of half a millimetre in its top.
void write_inspection(const Path& folder) {
  concave::Random random(1);
  generator::Mesh part = generator::bracket(1);
  const double top = part.vertices[7].z();
  part.vertices = generator::moved(part.vertices, concave::Pose(Eigen::Scaling(50.0, 50.0, 50.0)));
  write(part, folder / "bracket.obj");
  concave::Points scan = generator::scan(part, {{125, -110, 190}, Point::Zero(), 0.3, 0.03, 60'000}, random);
  for (Point& point : scan) {
    const auto near = [&](double x, double y) {
      return std::exp(-(point - Point(x, y, 50 * top)).squaredNorm() / 32);
    };
    point.z() += 0.5 * (near(-30, -22) - near(15, -26));
  }
  write(generator::moved(scan, generator::random_pose(concave::Model::Rigid, 3, random)), 3,
        folder / "bracket_scan.xyz");
}

/// A template with landmarks, and specimens that differ from it in shape, size and pose.
void write_specimens(const Path& folder) {
  concave::Random random(1);
  const generator::Mesh shape = generator::pebble(1, 50);
  std::filesystem::create_directories(folder / "specimens");
  write(shape, folder / "template.obj");
  const concave::Points landmarks = concave::spaced_sample(shape.vertices, 12);
  std::ofstream list = create(folder / "template.fcsv");
  list << "# Markups fiducial file version = 4.11\n# CoordinateSystem = LPS\n"
          "# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID\n";
  for (std::size_t at = 0; at < landmarks.size(); ++at)
    list << at + 1 << ',' << landmarks[at].x() << ',' << landmarks[at].y() << ',' << landmarks[at].z()
         << ",0,0,0,1,1,1,0,L" << at + 1 << ",,\n";
  for (const char* name : {"a", "b", "c"}) {
    const generator::Waves waves(0.09, 3, random);
    const concave::Pose pose = generator::random_pose(concave::Model::Similarity, 3, random);
    generator::Mesh specimen = generator::pebble(1, 45);
    specimen.vertices = waves(specimen.vertices);
    write(specimen.moved(pose), (folder / "specimens" / name).replace_extension(".obj"));
    write(generator::moved(waves(landmarks), pose), 3,
          folder / (std::string("true_landmarks_") + name + ".xyz"));
  }
}

/// For the paper's similarity search: two thirds of the points have a partner.
void write_shapes(const Path& folder) {
  std::filesystem::create_directories(folder);
  const auto write_pair = [&](const std::string& name, int seed, int dimension, std::size_t count) {
    const generator::Pair pair =
        generator::shapes(seed, {concave::Model::Similarity, dimension, count, 0.5, 0.02});
    write(pair.source, dimension, folder / (name + "_source.xyz"));
    write(pair.target, dimension, folder / (name + "_target.xyz"));
  };
  for (const int seed : {1, 2, 3}) write_pair("shape" + std::to_string(seed), seed, 3, 100);
  write_pair("small", 1, 2, 8);
  for (const auto& [name, count] : {std::pair<std::string, int>{"bent", 100}, {"few_bent", 20}}) {
    const generator::BentPair bent = generator::bent_landmarks(1, 3, count, 0.1);
    write(bent.source, 3, folder / (name + "_source.xyz"));
    write(bent.target, 3, folder / (name + "_target.xyz"));
  }
}

}  // namespace

int main(int count, char** words) try {
  if (count != 2) throw std::invalid_argument("usage: write_samples FOLDER");
  const std::filesystem::path folder = words[1];
  std::filesystem::create_directories(folder);
  const generator::Pair pair = generator::scans(1, 10'000);
  write(pair.source, 3, folder / "source.xyz");
  write(pair.target, 3, folder / "target.xyz");
  write(generator::shape(1, 2, 100), 2, folder / "shape2d.txt");
  write(generator::shape(1, 3, 100), 3, folder / "shape3d.txt");
  write_jobs(folder);
  write_survey(folder / "survey");
  write_inspection(folder);
  write_specimens(folder / "bending");
  write_shapes(folder / "shapes");
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
