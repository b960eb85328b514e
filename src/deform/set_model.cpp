#include "deform/set_model.h"

#include <Eigen/Cholesky>

#include <algorithm>

#include "deform/screening.h"

namespace pcl::concave {
namespace {

/// In radii. Even exact copies are given this much noise.
constexpr double kLeastNoise = 0.004;

double log_factorial(double count) {
  int sign = 0;
  return lgamma_r(count + 1, &sign);
}

}  // namespace

SetModel::SetModel(const WarpTask& task)
    : basis(task.source, kFullRank),
      sources(vectors_of(task.source)),
      targets(vectors_of(task.target)),
      modes(basis.modes_at(task.source)),
      densities(densities_of(targets, task.motion.dimension)),
      task_(task),
      nearness_(sources.rows(), sources.rows()),
      log_densities_(densities.array().log()) {
  constexpr float kVariance = 0.09F;
  for (Eigen::Index at = 0; at < sources.rows(); ++at)
    nearness_.col(at) =
        ((sources.rowwise() - sources.row(at)).rowwise().squaredNorm().array() / (-2 * kVariance))
            .max(-30)
            .exp();
}

SetFit SetModel::start_at(const Pose& pose) const {
  constexpr double kUsualOverlap = 0.7;
  SetFit fit;
  fit.warp.pose = pose;
  fit.forecasts = fit.places = fit.warp.moved(sources, modes);
  fit.doubts.setZero(sources.rows());
  const double pairs = kUsualOverlap * static_cast<double>(std::min(sources.rows(), targets.rows()));
  fit.chances.setConstant(sources.rows(),
                          static_cast<float>(pairs / (static_cast<double>(sources.rows()) - pairs)));
  fit.share_matched = pairs / static_cast<double>(targets.rows());
  return fit;
}

PairOdds SetModel::odds_of(const SetFit& fit, double least) const {
  PairOdds pairs;
  pairs.columns = static_cast<int>(targets.rows());
  const Eigen::ArrayXf variances = fit.doubts.array() + static_cast<float>(fit.noise);
  const Eigen::ArrayXf peaks =
      (fit.chances.array() / static_cast<float>(1 - fit.share_matched)).log() -
      0.5F * static_cast<float>(task_.motion.dimension) * (static_cast<float>(2 * M_PI) * variances).log();
  Eigen::ArrayXf costs(targets.rows());
  std::size_t count = 0;
  for (Eigen::Index row = 0; row < sources.rows(); ++row) {
    const auto along = [&](int axis) {
      return (targets.col(axis).array() - fit.forecasts(row, axis)).square();
    };
    costs = (along(0) + along(1) + along(2)) * (0.5F / variances(row)) + log_densities_;
    if (pairs.odds.size() < count + costs.size())
      pairs.odds.resize(2 * count + costs.size()), pairs.column_of.resize(pairs.odds.size());
    const auto most = static_cast<float>(peaks(row) - std::log(least));
    for (int column = 0; column < pairs.columns; ++column) {
      if (costs(column) < most)
        pairs.column_of[count] = column, pairs.odds[count++] = peaks(row) - costs(column);
    }
    pairs.starts.push_back(static_cast<int>(count));
  }
  pairs.odds.resize(count), pairs.column_of.resize(count);
  auto odds = Eigen::ArrayXf::Map(pairs.odds.data(), static_cast<Eigen::Index>(count));
  odds = odds.exp();
  return pairs;
}

SetModel::Pulls SetModel::soft_pulls(const SetFit& fit) const {
  constexpr double kNegligibleOdds = 0.02;
  const PairOdds pairs = odds_of(fit, kNegligibleOdds);
  const std::vector<float> probabilities = pair_probabilities(pairs);
  Pulls pulls{Eigen::VectorXf::Zero(sources.rows()), fit.places};
  for (int row = 0; row < pairs.rows(); ++row) {
    Eigen::RowVector3f sum = Eigen::RowVector3f::Zero();
    float weight = 0, squares = 0;
    for (int at = pairs.starts[row]; at < pairs.starts[row + 1]; ++at) {
      const Eigen::RowVector3f offset = targets.row(pairs.column_of[at]) - fit.places.row(row);
      weight += probabilities[at], sum += probabilities[at] * offset,
          squares += probabilities[at] * offset.squaredNorm();
    }
    if (weight < kFloatRounding) continue;
    pulls.weights(row) = weight, pulls.places.row(row) += sum / weight;
    pulls.scatter += squares - sum.squaredNorm() / weight;
  }
  return pulls;
}

void SetModel::learn_overlap(SetFit& fit, const Eigen::VectorXf& weights) const {
  constexpr float kLeast = 0.1F, kMost = 0.95F;
  const float pairs = weights.sum();
  fit.share_matched = std::min(pairs / static_cast<float>(targets.rows()), kMost);
  // The whole set counts as one more neighbour.
  const Eigen::ArrayXf shares =
      (((nearness_ * weights).array() + weights.mean()) / (nearness_.colwise().sum().transpose().array() + 1))
          .max(kLeast)
          .min(kMost);
  fit.chances = shares / (1 - shares);
}

SetModel::Pulls SetModel::pulls_of(const SetFit& fit) const {
  Pulls pulls{Eigen::VectorXf::Zero(sources.rows()), fit.places};
  for (const Match& pair : fit.pairs) {
    const auto row = static_cast<Eigen::Index>(pair.source);
    pulls.weights(row) = 1, pulls.places.row(row) = targets.row(static_cast<Eigen::Index>(pair.target));
  }
  return pulls;
}

double SetModel::bend(SetFit& fit, const Pulls& pulls, int rank, bool learns) const {
  const int axes = task_.motion.dimension;
  const double pairs = pulls.weights.sum();
  if (pairs < axes + 2) return -HUGE_VAL;
  rank = std::min(rank, basis.rank());
  // The similarity takes up all that it can, so that the field is only what is left.
  fit.warp = {weighted_pose(sources, fit.places, pulls.weights, task_.motion)};
  const Vectors base = fit.warp.moved(sources, modes);
  const Eigen::VectorXf deviations = fit.stiffness.deviations(rank),
                        precisions = pulls.weights / static_cast<float>(fit.noise);
  Eigen::MatrixXf whitened = modes.leftCols(rank) * deviations.asDiagonal();
  const Eigen::MatrixXf weighted = precisions.cwiseSqrt().asDiagonal() * whitened;
  Eigen::MatrixXf normal = Eigen::MatrixXf::Identity(rank, rank);
  normal.selfadjointView<Eigen::Lower>().rankUpdate(weighted.transpose());
  const Eigen::LLT<Eigen::MatrixXf> factors(normal);
  if (factors.info() != Eigen::Success) return -HUGE_VAL;
  factors.matrixU().solveInPlace<Eigen::OnTheRight>(whitened);
  Eigen::MatrixXf solved = whitened.transpose() * (precisions.asDiagonal() * (pulls.places - base));
  fit.places = base + whitened * solved;
  factors.matrixU().solveInPlace(solved);
  fit.warp.coefficients = deviations.asDiagonal() * solved;

  const Eigen::ArrayXf variances = whitened.rowwise().squaredNorm();
  const Eigen::ArrayXf leverages = (precisions.array() * variances).min(0.999F);
  fit.forecasts = pulls.places.array() + (fit.places - pulls.places).array().colwise() / (1 - leverages);
  fit.doubts = variances / (1 - leverages);
  const double squares = pulls.weights.dot((pulls.places - fit.places).rowwise().squaredNorm());
  fit.rmse = std::sqrt(squares / pairs);
  const double likelihood = -axes * (factors.matrixLLT().diagonal().array().log().sum() +
                                     pairs / 2 * std::log(2 * M_PI * fit.noise)) -
                            (squares / fit.noise + solved.squaredNorm()) / 2;
  if (!learns) return likelihood;

  Eigen::MatrixXf inverse = Eigen::MatrixXf::Identity(rank, rank);
  factors.matrixU().solveInPlace<Eigen::OnTheRight>(inverse);
  const Eigen::VectorXf fixed = static_cast<float>(axes) * (1 - inverse.rowwise().squaredNorm().array());
  fit.noise = std::max((squares + pulls.scatter) / std::max<double>(axes * pairs - fixed.sum(), axes),
                       kLeastNoise * kLeastNoise);
  fit.stiffness.learn(solved.rowwise().squaredNorm(), fixed);
  learn_overlap(fit, pulls.weights);
  return likelihood;
}

void SetModel::anneal(SetFit& fit, double from, double to, int steps, int rank) const {
  for (int step = 0; step < steps && !task_.control.interrupted(); ++step) {
    fit.noise = std::pow(from * std::pow(to / from, step / (steps - 1.0)), 2);
    bend(fit, soft_pulls(fit), rank, false);
  }
}

void SetModel::learn(SetFit& fit, int steps, int rank) const {
  for (int step = 0; step < steps && !task_.control.interrupted(); ++step)
    bend(fit, soft_pulls(fit), rank, true);
}

void SetModel::settle(std::vector<SetFit>& fits, int rank, bool learns) const {
  std::vector<PairOdds> problems(fits.size());
  task_.control.for_each(fits.size(), [&](std::size_t at) { problems[at] = odds_of(fits[at], 1); });
  const std::vector<Matching> matchings = likeliest_matchings(problems, task_.solver);
  const auto rows = static_cast<double>(sources.rows()), columns = static_cast<double>(targets.rows());
  task_.control.for_each(fits.size(), [&](std::size_t at) {
    SetFit& fit = fits[at];
    fit.pairs.clear();
    double by_chance = 0;
    for (Eigen::Index row = 0; row < sources.rows(); ++row) {
      const int column = matchings[at][row];
      if (column < 0) continue;
      fit.pairs.push_back({static_cast<std::size_t>(row), static_cast<std::size_t>(column)});
      by_chance += log_densities_(column) - std::log(columns);
    }
    const auto pairs = static_cast<double>(fit.pairs.size());
    const double matchings_of_size = log_factorial(rows) - log_factorial(pairs) -
                                     log_factorial(rows - pairs) + log_factorial(columns) -
                                     log_factorial(columns - pairs);
    fit.evidence = bend(fit, pulls_of(fit), rank, learns) - by_chance - matchings_of_size;
    fit.overlap = pairs / std::min(rows, columns);
  });
}

}  // namespace pcl::concave
