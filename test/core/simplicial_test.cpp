#include <Eigen/Eigenvalues>

#include "branch/branch_and_bound.h"
#include "simplicial/linear_program.h"
#include "simplicial/moment_space.h"
#include "simplicial/simplex_regions.h"
#include "support/registering.h"
#include "support/tiny_problem.h"

namespace pcl::concave::test {
namespace {

using Node = SimplexRegions::Node;

/// The paper's search on a tiny problem, with every matching listed.
struct TinySearch {
  TinySearch(std::uint64_t seed, const Motion& motion, bool regularised, Bound bound = Bound::Fast,
             int rows = 4)
      : tiny(seed, motion.dimension, rows, 5, 3),
        options{SimplexRegions::kMaxDepth, bound, false, regularised, {}, {}},
        regions(tiny.sets, motion, regularised ? std::optional(Regulariser()) : std::nullopt, options,
                *solver, control) {
    tiny.for_each([&](const Matching& matching) {
      const Moments moments = tiny.sets.moments(matching);
      places.emplace_back(coordinates_of(regions.space(), moments).homogeneous());
      energies.push_back(regularised ? regions.energy().fit(moments).energy
                                     : direct_energy(tiny.source, tiny.target, matching, motion));
    });
  }

  double best_inside(const Node& node) const {
    const Eigen::MatrixXd barycentric = regions.simplex_of(node).barycentric().value();
    double best = HUGE_VAL;
    for (std::size_t index = 0; index < places.size(); ++index) {
      if (barycentric.lazyProduct(places[index]).minCoeff() >= -1e-9) best = std::min(best, energies[index]);
    }
    return best;
  }

  std::uint32_t orthant_of(std::size_t index) const {
    std::uint32_t orthant = 0;
    for (int axis = 0; axis < regions.space().dimension; ++axis)
      orthant |= (places[index](axis) < 0 ? 1U : 0U) << axis;
    return orthant;
  }

  /// The simplexes that hold some of the matchings, from the roots down, each with a bound of its own.
  std::vector<Node> occupied_nodes(int depth) {
    std::vector<Node> nodes;
    for (std::size_t index = 0; index < places.size(); index += 13) {
      nodes.push_back({-HUGE_VAL, 0, orthant_of(index), 0, {}});
      for (int level = 0; level < depth; ++level) {
        std::vector<Node> halves;
        EXPECT_TRUE(regions.split(nodes.back(), halves));
        EXPECT_EQ(std::min(best_inside(halves[0]), best_inside(halves[1])), best_inside(nodes.back()));
        nodes.push_back(halves[best_inside(halves[0]) < best_inside(halves[1]) ? 0 : 1]);
      }
    }
    Incumbent best;
    for (Node& node : nodes) {  // One at a time, so that no incumbent cuts a linear program short.
      std::vector<Node> one = {node};
      regions.bound(one, HUGE_VAL, best = {});
      node = one.front();
    }
    return nodes;
  }

  TinyProblem tiny;
  Control control;
  std::unique_ptr<BatchSolver> solver = make_cpu_solver(control);
  SimplicialOptions options;
  SimplexRegions regions;
  std::vector<Eigen::VectorXd> places;
  std::vector<double> energies;
};

void for_each_model(const std::function<void(const Motion&, bool)>& visit) {
  for (const Motion& motion : rotation_motions()) visit(motion, false);
  for (const Motion& motion : regularised_motions()) visit(motion, true);
}

TEST(Simplicial, InitialSimplexesEncloseEveryMatchingAndBoundIt) {
  for_each_model([](const Motion& motion, bool regularised) {
    TinySearch search(1, motion, regularised, Bound::Fast, regularised ? 7 : 5);
    Incumbent best;
    const std::vector<Node> roots = search.regions.roots(best);
    ASSERT_EQ(roots.size(), std::size_t{1} << moment_features(motion, regularised).rows());
    for (std::size_t index = 0; index < search.places.size(); ++index) {
      const Node& root = roots[search.orthant_of(index)];
      ASSERT_GE(
          search.regions.simplex_of(root).barycentric().value().lazyProduct(search.places[index]).minCoeff(),
          -1e-12);
      ASSERT_LE(root.bound, search.energies[index]);
    }
  });
}

TEST(Simplicial, NoBoundExceedsTheBestEnergyInside) {
  for_each_model([](const Motion& motion, bool regularised) {
    TinySearch search(2, motion, regularised);
    for (const Node& node : search.occupied_nodes(25)) {
      ASSERT_TRUE(std::isfinite(node.bound));
      ASSERT_LE(node.bound, search.best_inside(node));
    }
  });
}

TEST(Simplicial, ChosenWeightIsJustEnoughForConcavity) {
  for (const Motion& motion : regularised_motions()) {
    TinySearch search(3, motion, true);
    const EnergyForm& form = search.regions.energy().form();
    double least = HUGE_VAL;
    for (std::uint32_t orthant = 0; orthant < 1U << search.regions.space().dimension; ++orthant) {
      const Eigen::MatrixXd vertices = search.regions.simplex_of({0, 0, orthant, 0, {}}).vertices();
      for (Eigen::Index v = 0; v <= vertices.cols(); ++v) {
        const Eigen::VectorXd place =
            v < vertices.cols() ? vertices.col(v) : vertices.rowwise().mean().eval();
        double matrix[4][4] = {}, vector[4] = {};
        normal_equations(form, moments_at(search.regions.space(), place), matrix, vector);
        for (int unused = form.parameters; unused < 4; ++unused) matrix[unused][unused] = 1;
        least =
            std::min(least, Eigen::Matrix4d(&matrix[0][0]).selfadjointView<Eigen::Lower>().eigenvalues()(0));
      }
    }
    EXPECT_NEAR(least, 1e-5, 1e-9);
  }
}

TEST(Simplicial, DegenerateSimplexHasNoCoordinates) {
  EXPECT_TRUE(Simplex(3, 5, 1).barycentric());
  EXPECT_FALSE(Simplex(3, 5, 0).barycentric());
}

#ifdef PCL_CONCAVE_HAS_CLP
/// The linear program as the paper prints it, with a variable for each pair and each vertex.
double full_linear_program(const TinySearch& search, const Node& node) {
  const PointSets& sets = search.tiny.sets;
  const MomentSpace& space = search.regions.space();
  const int n = space.dimension, lines = sets.rows() + sets.columns();
  const Eigen::VectorXd of_nothing = coordinates_of(space, Moments());
  std::vector<double> lower(n + 2 + lines, 0), upper(n + 2 + lines, 1);
  for (int axis = 0; axis < n; ++axis) lower[axis] = upper[axis] = -of_nothing(axis);
  lower[n] = 1;
  lower[n + 1] = upper[n + 1] = sets.pairs;
  LinearProgram program(lower, upper);
  for (int at = 0; at < sets.rows() * sets.columns(); ++at) {
    const int row = at / sets.columns(), column = at % sets.columns();
    Moments pair;
    pair.add_pair(sets.source_point(row), sets.target_point(column));
    Eigen::VectorXd entries = Eigen::VectorXd::Zero(n + 2 + lines);
    entries.head(n) = coordinates_of(space, pair) - of_nothing;
    entries(n + 1) = entries(n + 2 + row) = entries(n + 2 + sets.rows() + column) = 1;
    program.add_column(search.tiny.target[column].squaredNorm(), entries.data());
  }
  const Simplex simplex = search.regions.simplex_of(node);
  const Eigen::VectorXd energies = simplex.vertex_energies(space, search.regions.energy().form());
  for (int vertex = 0; vertex <= n; ++vertex) {
    Eigen::VectorXd entries = Eigen::VectorXd::Unit(n + 2 + lines, n);
    entries.head(n) = -simplex.vertices().col(vertex);
    program.add_column(energies(vertex), entries.data());
  }
  EXPECT_TRUE(program.solve());
  return program.objective();
}

TEST(LinearProgramBound, LiesBetweenTheFastBoundAndTheTruthAndEqualsTheFullProgram) {
  for (const bool regularised : {false, true}) {
    for (const Motion& motion :
         regularised ? regularised_motions()
                     : std::vector<Motion>{{Model::Similarity, 2, 0.5, 1.5}, {Model::Yaw, 3}}) {
      TinySearch fast(4, motion, regularised), exact(4, motion, regularised, Bound::LinearProgram);
      const std::vector<Node> loose = fast.occupied_nodes(8), tight = exact.occupied_nodes(8);
      for (std::size_t index = 0; index < tight.size(); ++index) {
        const double full = full_linear_program(exact, tight[index]);
        EXPECT_LE(loose[index].bound, tight[index].bound + 1e-9);
        EXPECT_LE(tight[index].bound, exact.best_inside(tight[index]));
        EXPECT_NEAR(tight[index].bound, full, 2e-3 * (1 + std::abs(full))) << "node " << index;
      }
    }
  }
}

TEST(LinearProgramBound, SearchProvesTheBruteForceOptimum) {
  for (const bool regularised : {false, true}) {
    TinySearch search(5, {Model::Similarity, 2, 0.5, 1.5}, regularised, Bound::LinearProgram, 3);
    const double optimum = *std::min_element(search.energies.begin(), search.energies.end());
    const SearchOutcome outcome = branch_and_bound(search.regions, {}, {0, 1e-2}, search.control);
    EXPECT_EQ(outcome.stop, Stop::Proved);
    EXPECT_NEAR(outcome.best.energy, optimum, 1e-9);
    EXPECT_LE(outcome.lower_bound, optimum + 1e-12);
  }
}
#else
TEST(LinearProgramBound, NamesTheMissingLibrary) {
  EXPECT_TRUE(is_refused<std::runtime_error>(require_linear_programs, "COIN-OR Clp"));
}
#endif

Options published(const Pair& pair, Model model) {
  Options options = with_model(model);
  options.search = Search::Simplicial;
  options.matches = pair.matches;
  return options;
}

TEST(Simplicial, SolvesACleanShapeAndReportsItsLooseBound) {
  const Pair pair = generator::shapes(1, {Model::Similarity, 2, 40, 0.1});
  Options options = published(pair, Model::Similarity);
  const Result polished = run(pair, options);
  options.simplicial.descent = false;
  const Result alone = run(pair, options);
  EXPECT_TRUE(aligns(pair, polished));
  EXPECT_EQ(alone.stop, Stop::DepthLimit);
  EXPECT_LT(alone.lower_bound, 0);
  EXPECT_GT(alone.nodes, 128U);
  EXPECT_LE(polished.energy, alone.energy);
}

TEST(Simplicial, APenaltyNeverRaisesTheReportedBound) {
  for (const Model model : {Model::Similarity, Model::Affine, Model::AxisScale}) {
    for (int seed = 0; seed < 4; ++seed) {
      // An exact copy, so the least energy is zero. A heavy prior makes the penalised gap close well above
      // that.
      Pair pair = generator::shapes(seed, {model, 2, 4, 0, 0});
      Options options = published(pair, model);
      options.simplicial.regularised = true;
      options.simplicial.prior_weight = {1e4};
      const Result far = run(pair, options);
      EXPECT_GT(far.energy, 0.01);
      EXPECT_LE(far.lower_bound, 0);
      EXPECT_NE(far.stop, Stop::Proved);

      options.simplicial.prior = generator::as_transform(pair.target_from_source);
      const Result near = run(pair, options);
      EXPECT_NEAR(near.energy, 0, 1e-8);
      EXPECT_EQ(near.stop, Stop::Proved);
    }
  }
}

TEST(Simplicial, PriorAndWeightAreInTheCallersUnits) {
  Random random(6);
  Pair pair{generator::scatter(4, 2, random), generator::scatter(4, 2, random), Pose::Identity(), 4};
  pair.source = generator::moved(pair.source, Pose(Eigen::Scaling(7.0)));
  Options options = published(pair, Model::Affine);
  const Pose prior = generator::random_pose(Model::Affine, 2, random);
  options.guess = generator::as_transform(prior);
  options.simplicial.prior_weight = {300};
  const Result result = run(pair, options);
  Matching matching(4);
  for (const Match& match : result.pairs) matching[match.source] = static_cast<int>(match.target);
  const Regulariser regulariser{prior.linear(), 300 * Eigen::MatrixXd::Identity(4, 4)};
  EXPECT_NEAR(result.energy,
              direct_regularised_energy(pair.source, pair.target, matching, {Model::Affine, 2}, regulariser),
              1e-7);

  options.matches = 3;
  options.simplicial.prior_weight = {1e-6};
  EXPECT_TRUE(is_refused([&] { run(pair, options); }, "too small to keep the energy concave"));
}

}  // namespace
}  // namespace pcl::concave::test
