#include <pcl/concave/calibration.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "decide/log_odds.h"

namespace pcl::concave {

Calibration::Calibration() noexcept {
// NOLINT(bugprone-exception-escape): the built-in names exist.
// The build makes an assignment of each line in weights.txt.
#include <built_in_weights.inc>
}

Calibration Calibration::read(const std::string& path) {
  std::ifstream file(path);
  if (file.peek() == EOF) throw std::invalid_argument(path + ": it cannot be read, or is empty");
  Calibration calibration;
  std::string line, table, term;
  for (int number = 1; std::getline(file, line); ++number) {
    if (line.rfind("\xEF\xBB\xBF", 0) == 0) line.erase(0, 3);
    std::istringstream words(line.substr(0, line.find('#')));
    words.imbue(std::locale::classic());
    try {
      double value = 0;
      if (!(words >> table)) continue;
      if (!(words >> term >> value) || words >> table)
        throw std::invalid_argument("expected a table, a term and a number");
      calibration.weight(table, term) = value;
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(path + ": line " + std::to_string(number) + ": " + error.what());
    }
  }
  return calibration;
}

double& Calibration::weight(std::string_view table, std::string_view term) {
  const auto* const found = std::find(kTermNames.begin(), kTermNames.end(), term);
  for (std::size_t at = 0; at < tables_.size() && found != kTermNames.end(); ++at) {
    if (table == kTableNames[at]) return tables_[at][found - kTermNames.begin()];
  }
  throw std::invalid_argument("there is no such table and term of the log odds");
}

}  // namespace pcl::concave
