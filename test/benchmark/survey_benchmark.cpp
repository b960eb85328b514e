// Joins generated streets with the errors of a terrestrial scanner, and compares the errors with the stated
// ones. Usage: survey_benchmark [FIRST_SEED [COUNT]]

#include <cstdio>
#include <cstdlib>

#include "street_survey.h"

namespace pcl::concave {
namespace {

using generator::StreetSettings;
using generator::StreetSurvey;

/// Errors beside the RMS errors that were stated for them.
class Tally {
 public:
  void add(double error, double deviation) {
    // A normal error in any number of axes stays under twice its RMS at least 95% of the time.
    constexpr double kLimit = 2;
    errors_ += error * error, deviations_ += deviation * deviation;
    within_ += error < kLimit * deviation ? 1 : 0, ++count_;
  }
  void print() const {
    std::printf(" %.2f, %.2f, %.0f%% |", 1e3 * std::sqrt(errors_ / count_),
                1e3 * std::sqrt(deviations_ / count_), 100 * within_ / count_);
  }

 private:
  double errors_ = 0, deviations_ = 0, within_ = 0, count_ = 0;
};

void run(const char* name, const StreetSettings& settings, int first_seed, int count) {
  Tally alone, on_grid;
  int checks = 0, within = 0, left_out = 0, apart = 0;
  for (int seed = first_seed; seed < first_seed + count; ++seed) {
    const StreetSurvey survey(seed, settings);
    const JoinResult free = join_clouds(survey.views());
    if (free.groups > 1) {
      ++apart;
      continue;
    }
    JoinOptions options;
    options.marks = survey.marks, options.control = survey.control;
    const JoinResult tied = join_clouds(survey.views(), options);
    for (std::size_t scan = 0; scan < survey.scans.size(); ++scan) {
      const Point centre(free.scans[scan].centre.data());
      const Point truth = survey.scene_from_scan[0].inverse() * (survey.scene_from_scan[scan] * centre);
      if (scan > 0)
        alone.add((generator::as_pose(free.scans[scan].transform) * centre - truth).norm(),
                  free.scans[scan].translation_deviation);
      on_grid.add(survey.error_on_grid(tied, scan), tied.scans[scan].translation_deviation);
    }
    for (const ControlResidual& point : tied.control) {
      checks += point.is_check ? 1 : 0, left_out += point.fault.empty() ? 0 : 1;
      within += point.is_check && Point(point.residual->data()).norm() < point.limit ? 1 : 0;
    }
  }
  std::printf("| %s |", name);
  alone.print(), on_grid.print();
  std::printf(" %d of %d | %d | %d |\n", within, checks, left_out, apart);
  std::fflush(stdout);
}

}  // namespace
}  // namespace pcl::concave

int main(int count, char** words) {
  const int first = count > 1 ? std::atoi(words[1]) : 101, seeds = count > 2 ? std::atoi(words[2]) : 20;
  std::puts("Errors in mm: true RMS, stated RMS, and the share within twice the stated.");
  std::puts(
      "| Scanner | Without control | With control | Check points within | Right points left out | Not joined "
      "|");
  pcl::concave::run("No errors", {8, 150'000, {0, 0, 0, 0, 0}}, first, seeds);
  pcl::concave::run("Noise alone", {8, 150'000, {0.001, 4e-5, 0, 0, 0}}, first, seeds);
  pcl::concave::run("As its data sheet says", {8}, first, seeds);
  pcl::concave::run("Five times that", {8, 150'000, {0.005, 2e-4, 0.005, 5e-5, 4.5e-4}}, first, seeds);
}
