// Takes the place of the library's weighted_sum(). With SPOILED_WEIGHT="surfaces facets 0.6" in the
// environment, that table's weight of that term is multiplied by that factor.

#include <cstdlib>
#include <sstream>
#include <string>

#include "decide/log_odds.h"

namespace pcl::concave {
namespace {

struct SpoiledWeight {
  SpoiledWeight() {
    if (const char* words = std::getenv("SPOILED_WEIGHT"))
      std::istringstream(words) >> table >> term >> factor;
  }

  std::string table, term;
  double factor = 1;
};

}  // namespace

double weighted_sum(const Terms& terms, const Weights& weights) {
  static const SpoiledWeight spoiled;
  double sum = 0;
  for (std::size_t at = 0; at < terms.size(); ++at) {
    const bool is_spoiled = spoiled.table == weights.name && spoiled.term == kTermNames[at];
    sum += terms[at] * weights.values[at] * (is_spoiled ? spoiled.factor : 1);
  }
  return sum;
}

}  // namespace pcl::concave
