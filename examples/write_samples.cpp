// Writes generated clouds as text columns.

#include <filesystem>
#include <fstream>
#include <iostream>

#include "generator.h"

namespace concave = pcl::concave;
namespace generator = concave::generator;

namespace {

void write(const concave::Points& points, int dimension, const std::filesystem::path& path) {
  std::ofstream out;
  out.exceptions(std::ios::failbit | std::ios::badbit);
  out.open(path);
  for (const concave::Point& point : points) {
    for (int axis = 0; axis < dimension; ++axis) out << point(axis) << (axis + 1 < dimension ? ' ' : '\n');
  }
  out.close();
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
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
