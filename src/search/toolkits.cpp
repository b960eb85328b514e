// Which proposers, refiner and evidence suit each kind of cloud.

#include "search/toolkits.h"

#include "judge/surface_evidence.h"
#include "propose/axis_proposer.h"
#include "propose/vote_proposer.h"
#include "refine/surface_refiner.h"

namespace pcl::concave {

std::optional<Toolkit> surface_toolkit(const CloudPair& clouds, Thin required) {
  const auto surfaces = std::make_shared<SurfacePair>(clouds);
  if (!surfaces->is_thin(required)) return std::nullopt;
  Toolkit toolkit;
  toolkit.prepared = surfaces;
  toolkit.screened.push_back(std::make_unique<VoteProposer>(*surfaces));
  toolkit.screened.push_back(
      std::make_unique<AxisProposer>(surfaces->many_probes.spread, Spread(clouds.target), clouds.motion));
  toolkit.refiner = std::make_unique<SurfaceRefiner>(*surfaces);
  toolkit.evidence = std::make_unique<SurfaceEvidence>(*surfaces);
  toolkit.rounds = {{10, 0}, {20, 2}, {40, 2}, {60, 2}};
  toolkit.source = surfaces->few_probes.spread;
  toolkit.resolution = surfaces->sizes.coarse;
  return toolkit;
}

}  // namespace pcl::concave
