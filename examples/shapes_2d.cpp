// A 2D shape among outliers, at an unknown scale, through the core interface that needs no PCL.

#include <pcl/concave/register_clouds.h>

#include <cstdio>

#include "generator.h"

namespace concave = pcl::concave;
namespace generator = concave::generator;

int main() {
  const generator::Pair pair = generator::shapes(1, {concave::Model::Similarity, 2});

  concave::Options options;
  options.model = concave::Model::Similarity;
  options.search = concave::Search::Certified;
  options.matches = pair.matches;
  options.time_limit = 10;
  const concave::Result result =
      concave::register_clouds(generator::view(pair.source), generator::view(pair.target), options);

  std::printf("verdict %s, scale %.3f (true %.3f)\n", to_string(result.verdict),
              std::hypot(result.transform[0], result.transform[4]),
              pair.target_from_source.linear().col(0).norm());
  std::printf("stop %s: the energy of %zu matches is %.5f, and none is below %.5f\n", to_string(result.stop),
              result.pairs.size(), result.energy, result.lower_bound);
  return result.converged && pair.error(result.transform) < 0.01 ? 0 : 1;
}
