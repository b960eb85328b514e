#include "deform/set_search.h"

#include "deform/screening.h"
#include "deform/set_model.h"
#include "support/random.h"

namespace pcl::concave {
namespace {

using SetFits = std::vector<SetFit>;

/// The modes while the noise is large, and once it is being learned.
constexpr int kRoughRank = 28, kMiddleRank = 56;
/// The deviation at which annealing ends, in radii.
constexpr double kCool = 0.02;

class SetSearch {
 public:
  explicit SetSearch(const WarpTask& task) : task_(task), model_(task), random_(task.seed) {
    const double size = static_cast<double>(task.source.size() + task.target.size()) / 2;
    // In a plane, more points lie near a wrong partner, so there are more false optima.
    effort_ = std::clamp(std::pow(100 / size, 1.2), 0.1, 2.0) * (task.motion.dimension == 2 ? 2 : 1);
  }

  WarpsFound run() {
    constexpr int kRoundsOfShaking = 6;
    SetFits fits = first_fits();
    for (int round = 0; round < kRoundsOfShaking && !task_.control.interrupted(); ++round)
      add(shaken(fits), fits);
    add(finished(fits), fits);
    // The evidence is that of the best of many starts, with learned variances, so unrelated sets reach this
    // much.
    constexpr double kOfChance = 25, kPerLogOdds = 4;
    for (SetFit& fit : fits) fit.evidence = (fit.evidence - kOfChance) / kPerLogOdds;
    favour_guess(fits, task_);
    return {model_.basis, {fits.begin(), fits.end()}};
  }

 private:
  /// Large sets are slow to fit, and have fewer false optima.
  std::size_t scaled(double count) const {
    return 2 * std::max<std::size_t>(1, std::lround(effort_ * count / 2));
  }

  static void add(const SetFits& more, SetFits& fits) {
    fits.insert(fits.end(), more.begin(), more.end());
    keep_likeliest(fits, 12, 0.03);
  }

  SetFits first_fits() const {
    const std::size_t tried = task_.motion.rotation_axes() == 3 ? 8000 : 1000;
    const std::vector<Pose> starts =
        screened_starts(task_, task_.source, task_.target, model_.densities, {tried, scaled(90), 0.08});
    SetFits fits(starts.size());
    task_.control.for_each(fits.size(), [&](std::size_t at) {
      fits[at] = model_.start_at(starts[at]);
      fits[at].start = at;
      model_.anneal(fits[at], 0.15, 0.03, 14, kRoughRank);
    });
    model_.settle(fits, kRoughRank, false);
    keep_likeliest(fits, std::max<std::size_t>(4, scaled(8)), 0.1, task_.is_guessed);
    task_.control.for_each(fits.size(), [&](std::size_t at) {
      model_.anneal(fits[at], 0.05, kCool, 6, kMiddleRank);
      model_.learn(fits[at], 8, kMiddleRank);
    });
    model_.settle(fits, kMiddleRank, true);
    keep_likeliest(fits, fits.size(), 0.03);
    return fits;
  }

  /// Bends some of the best by a draw from the prior, and cools them again.
  SetFits shaken(const SetFits& fits) {
    SetFits tries(scaled(10));
    std::vector<double> deviations;
    for (SetFit& fit : tries) {
      auto parent = fits.begin();
      while (parent + 1 != fits.end() && random_.below(2) == 0) ++parent;
      const double deviation = deviations.emplace_back(2 * kCool * std::pow(3, random_.uniform()));
      Warp draw{Pose(Eigen::Matrix3d::Zero()), Vectors::Zero(model_.basis.rank(), 3)};
      for (int at = 0; at < model_.basis.rank() * task_.motion.dimension; ++at)
        draw.coefficients(at) = static_cast<float>(4 * deviation * random_.normal());
      fit = model_.start_at(parent->warp.pose);
      fit.start = parent->start;
      fit.forecasts = fit.places = parent->places + draw.moved(model_.sources, model_.modes);
    }
    task_.control.for_each(tries.size(), [&](std::size_t at) {
      model_.anneal(tries[at], deviations[at], kCool, 12, kRoughRank);
      model_.learn(tries[at], 6, kMiddleRank);
    });
    model_.settle(tries, kMiddleRank, true);
    return tries;
  }

  /// The best two, with all modes.
  SetFits finished(SetFits fits) const {
    fits.resize(std::min<std::size_t>(2, fits.size()));
    task_.control.for_each(fits.size(),
                           [&](std::size_t at) { model_.learn(fits[at], 8, SetModel::kFullRank); });
    for (int step = 0; step < 2; ++step) model_.settle(fits, SetModel::kFullRank, true);
    return fits;
  }

  const WarpTask& task_;
  const SetModel model_;
  Random random_;
  double effort_;
};

}  // namespace

WarpsFound warp_sets(const WarpTask& task) {
  return SetSearch(task).run();
}

}  // namespace pcl::concave
