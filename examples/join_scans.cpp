// Joins shuffled views of a generated room, and compares each pose with the truth.

#include <iostream>

#include "surveys.h"

namespace concave = pcl::concave;

int main() {
  concave::generator::Survey survey = concave::generator::living_room_tour();
  concave::Random random(1);
  survey.shuffle(random);

  const concave::JoinResult result = concave::join_clouds(survey.views());

  const std::vector<double> errors = survey.errors(result);
  for (std::size_t at = 0; at < errors.size(); ++at) {
    const concave::JoinedScan& scan = result.scans[at];
    std::cout << "scan " << at << ": group " << scan.group << ", deviation "
              << 1000 * scan.translation_deviation << " mm, true error " << 1000 * errors[at] << " mm\n";
  }
  return result.groups == 1 ? 0 : 1;
}
