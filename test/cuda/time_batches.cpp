// Times solve_assignments() on batches that repeat the square matrices of a file, and prints JSON.

#include <pcl/concave/assignment.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>

namespace concave = pcl::concave;

namespace {

std::vector<float> read_floats(const char* path) {
  std::vector<float> values(std::filesystem::file_size(path) / sizeof(float));
  std::ifstream in(path, std::ios::binary);
  in.exceptions(std::ios::failbit);
  in.read(reinterpret_cast<char*>(values.data()),
          static_cast<std::streamsize>(sizeof(float) * values.size()));
  return values;
}

std::vector<float> repeated(const std::vector<float>& values, std::size_t count) {
  std::vector<float> all(count);
  for (std::size_t at = 0; at < count; at += values.size())
    std::copy_n(values.data(), std::min(values.size(), count - at), &all[at]);
  return all;
}

template <class Job>
double seconds_of(const Job& job) {
  const auto start = std::chrono::steady_clock::now();
  job();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

int main(int count, char** words) try {
  if (count < 7) throw std::invalid_argument("usage: time_batches FILE SIZE PAIRS cpu|cuda THREADS COUNT...");
  const std::vector<float> matrices = read_floats(words[1]);
  const int size = std::stoi(words[2]), pairs = std::stoi(words[3]), threads = std::stoi(words[5]);
  const auto backend = std::string(words[4]) == "cuda" ? concave::Backend::Cuda : concave::Backend::Cpu;

  // The first call pays for the device's context.
  const double start = seconds_of([&] { concave::solve_assignments({0}, 1, 1, 1, backend, threads); });
  std::ostringstream seconds, totals;
  totals.precision(17);
  for (int word = 6; word < count; ++word) {
    const std::vector<float> costs = repeated(matrices, std::stoul(words[word]) * size * size);
    std::vector<concave::Assignment> solved;
    double best = HUGE_VAL, total = 0;
    for (int trial = 0; trial < 3; ++trial) {
      const auto solve = [&] {
        solved = concave::solve_assignments(costs, size, size, pairs, backend, threads);
      };
      best = std::min(best, seconds_of(solve));
    }
    for (const concave::Assignment& assignment : solved) total += assignment.cost;
    seconds << (word > 6 ? ", " : "") << best;
    totals << (word > 6 ? ", " : "") << total;
  }
  std::cout << R"({"start": )" << start << R"(, "seconds": [)" << seconds.str() << R"(], "totals": [)"
            << totals.str() << "]}\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
