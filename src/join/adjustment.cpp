#include "join/adjustment.h"

#include <algorithm>
#include <sstream>
#include <stdexcept>

#include "join/blunders.h"
#include "join/grid.h"
#include "join/significance.h"

namespace pcl::concave {
namespace {

/// The one of a group's scans whose frame is most worth keeping.
std::size_t best_frame(const ScanList& members, const ScanSet& scans, const JoinOptions& options) {
  const auto worth = [&](std::size_t scan) {
    if (options.has_coordinate_system && options.has_coordinate_system(scans.store.position(scan))) return 2;
    return scans.has_map_coordinates(scan) ? 1 : 0;
  };
  const auto is_better = [&](std::size_t a, std::size_t b) {
    return std::pair(worth(b), scans.store.position(a)) < std::pair(worth(a), scans.store.position(b));
  };
  return *std::min_element(members.begin(), members.end(), is_better);
}

std::string rounded(double number) {
  std::ostringstream text;
  text.precision(2);
  text << number;
  return text.str();
}

class Adjuster {
 public:
  Adjuster(Assembly& assembly, const LinkFits& fits, const NamedPoints& points, const KeptScans& kept,
           const JoinOptions& options, const Control& control, std::vector<std::string>& warnings)
      : assembly_(assembly),
        scans_(assembly.scans),
        fits_(fits),
        points_(points),
        kept_(kept),
        options_(options),
        control_(control),
        warnings_(warnings),
        links_of_(assembly.scans.size()),
        result_{{},
                std::vector<Matrix7>(scans_.size(), Matrix7::Zero()),
                std::vector<Judgement>(points.observations.size())} {}

  Adjustment run() {
    for (const std::size_t group : assembly_.groups()) adjust_links(group);
    const std::optional<GridPlacement> grid = placed_on_grid();
    for (const std::size_t group : assembly_.groups()) {
      const bool on_grid = grid && assembly_.are_joined(group, grid->scan);
      Datum datum = datum_of(group);
      const Pose group_from_grid =
          on_grid ? assembly_.poses[grid->scan] * grid->scan_from_grid : Pose::Identity();
      adjust_named_points(group, on_grid && datum.kept.empty() ? ScanList() : fixed_by(datum),
                          on_grid ? std::optional(group_from_grid) : std::nullopt);
      if (on_grid && datum.kept.empty()) {
        datum.frame_from_scan = points_.user_from_grid * inverted(group_from_grid) *
                                assembly_.poses[datum.scan] * inverted(scans_.store.user_from(datum.scan));
      }
      datum.on_grid = datum.on_grid || on_grid;
      result_.datums.emplace(group, std::move(datum));
    }
    return std::move(result_);
  }

 private:
  static ScanList fixed_by(const Datum& datum) {
    return datum.kept.empty() ? ScanList{datum.scan} : datum.kept;
  }

  Datum datum_of(std::size_t group) const {
    const ScanList body = kept_.staying_in(group, assembly_);
    if (body.empty()) return {best_frame(assembly_.fellows(group), scans_, options_)};
    const std::size_t anchor = kept_.anchor_of(body);
    return {anchor, as_pose(kept_.earlier(anchor).transform), kept_.earlier(anchor).on_grid, body};
  }

  /// A fit on a narrow overlap may slip. One stays if the group would fall apart without it.
  bool drop_outvoted(const std::vector<Constraint>& ties, double variance_factor) {
    const std::size_t before = assembly_.ties.all().size();
    for (const Constraint& tie : ties) {
      const ScanPair pair(tie.source, tie.target);
      if (!assembly_.is_linked(pair) ||
          tie.squared_error(assembly_.between(tie.source, tie.target)) <= variance_factor * tie.tolerance)
        continue;
      assembly_.ties.erase(pair);
      if (Chains(tie.source, assembly_.ties, assembly_.poses, tie.target).ties[tie.target] < 0)
        assembly_.ties.set(tie);
    }
    return assembly_.ties.all().size() < before;
  }

  /// By the links alone, of which it notes what they then say and how well.
  void adjust_links(std::size_t group) {
    const Datum datum = datum_of(group);
    std::vector<Pose>& poses = assembly_.poses;
    for (const std::size_t scan : datum.kept)
      poses[scan] = poses[datum.scan] * kept_.between(scan, datum.scan);
    const ScanList &members = assembly_.fellows(group), fixed = fixed_by(datum);
    std::vector<Constraint> ties;
    const auto solved = [&] {
      ties = assembly_.ties_of(group);
      const auto is_idle = [&](const Constraint& tie) {
        return holds(fixed, tie.source) && holds(fixed, tie.target);
      };
      ties.erase(std::remove_if(ties.begin(), ties.end(), is_idle), ties.end());
      PoseGraph graph(PoseGraph::nodes_of(members, fixed), ties, scans_.motion);
      graph.solve(poses);
      return graph;
    };
    PoseGraph graph = solved();
    if (drop_outvoted(ties, graph.variance_factor(poses))) graph = solved();
    const double factor =
        graph.variance_factor(poses) * factor_for_shared_errors(ties, fits_, members.size() - fixed.size());
    const std::vector<Matrix7> covariances = graph.covariances(poses, control_);
    for (std::size_t at = 0; at < members.size(); ++at)
      result_.covariances[members[at]] = factor * covariances[at];
    if (points_.observations.empty()) return;
    for (const Constraint& tie : ties) {
      if (assembly_.is_tied_by({tie.source, tie.target}, Voucher::Marks)) continue;
      const Pose between = assembly_.between(tie.source, tie.target);
      links_of_[tie.source].push_back({tie.source, tie.target, between,
                                       tie.weight_at(tie.squared_error(between)) / factor * tie.information,
                                       HUGE_VAL});
    }
  }

  std::optional<GridPlacement> placed_on_grid() {
    if (options_.control.empty()) return std::nullopt;
    std::optional<GridPlacement> kept;
    if (const std::optional<std::size_t> scan = kept_.main_scan()) {
      kept = {*scan, inverted(as_pose(kept_.earlier(*scan).transform) * scans_.store.user_from(*scan)) *
                         points_.user_from_grid};
    }
    try {
      return place_on_grid(assembly_, points_, kept, warnings_);
    } catch (const std::invalid_argument& error) {
      // The groups so far are still worth returning.
      if (!control_.interrupted()) throw;
      warnings_.emplace_back(error.what());
      return std::nullopt;
    }
  }

  /// The indices of a group's marks, and of the control points among them if it is on the grid.
  std::vector<std::size_t> observations_in(std::size_t group, bool on_grid) const {
    std::vector<std::size_t> indices;
    for (const std::size_t scan : assembly_.fellows(group))
      indices.insert(indices.end(), points_.made_in[scan].begin(), points_.made_in[scan].end());
    const NamedPoints::Places marked = points_.places_in(group, assembly_);
    for (const std::size_t at : points_.made_in[points_.grid]) {
      if (on_grid && marked.count(points_.observations[at].point) > 0) indices.push_back(at);
    }
    return indices;
  }

  void adjust_named_points(std::size_t group, const ScanList& fixed,
                           const std::optional<Pose>& group_from_grid) {
    const std::vector<std::size_t> indices = observations_in(group, group_from_grid.has_value());
    if (indices.empty()) return;
    const ScanList& members = assembly_.fellows(group);
    std::vector<Node> frames = PoseGraph::nodes_of(members, fixed);
    frames.push_back({points_.grid, Node::Freedom::None});
    std::vector<Pose> poses = assembly_.poses;
    poses.push_back(group_from_grid.value_or(Pose::Identity()));
    std::vector<Constraint> links;
    for (const std::size_t scan : members)
      links.insert(links.end(), links_of_[scan].begin(), links_of_[scan].end());
    std::vector<Observation> observations;
    observations.reserve(indices.size());
    for (const std::size_t at : indices) observations.push_back(points_.observations[at]);

    const Network network(frames, links, observations, poses, scans_.motion,
                          points_.leeway_in(group, assembly_), control_);
    const Network::Solution solution = solve_without_blunders(network);
    const std::vector<Matrix7> covariances = network.covariances(solution);
    for (std::size_t at = 0; at < members.size(); ++at) {
      assembly_.poses[members[at]] = solution.poses[members[at]];
      result_.covariances[members[at]] = covariances[at];
    }
    for (std::size_t at = 0; at < indices.size(); ++at)
      result_.judgements[indices[at]] = judge(at, network, solution, group);
    warn_of_misfit(solution, network.leeway(), group);
  }

  Judgement judge(std::size_t at, const Network& network, const Network::Solution& solution,
                  std::size_t group) const {
    const Observation& observation = network.observations()[at];
    const Network::Residual& residual = solution.residuals[at];
    Judgement judgement{residual.offset, solution.used[at], NAN, group};
    if (network.is_control(at))
      judgement.residual = network.offset_of_marks(observation.point, solution) - residual.offset;
    if (judgement.used) return judgement;
    judgement.limit = limit_of_residual(residual.covariance, degrees_of_freedom(solution));
    std::vector<std::size_t> suspects =
        observation.is_check ? std::vector<std::size_t>() : points_as_suspect(at, network, solution);
    if (suspects.empty()) return judgement;
    suspects.insert(suspects.begin(), observation.point);
    throw std::invalid_argument(
        "one of the points " + points_.list_of(suspects) + " is off by about " +
        rounded(residual.offset.norm() * scans_.store.unit(group)) +
        ", but too few others check them to tell which: measure them again, or add one");
  }

  /// Too few points to find a blunder still show one, by the deviations that it takes to explain them.
  void warn_of_misfit(const Network::Solution& solution, const Leeway& leeway, std::size_t group) {
    constexpr double kSuspect = 10;
    const auto times = [&](Network::Component component) {
      return std::exp(solution.variances[component] / 2);
    };
    const std::string advice =
        ": look for a wrong point among too few, a grid's scale factor, or a wrong link, before you rely on "
        "the model";
    if (const double most = std::max(times(Network::kMarks), times(Network::kControl)); most > kSuspect) {
      warnings_.push_back("the named points agree only to about " +
                          rounded(most * leeway.usual * scans_.store.unit(group)) + advice);
    }
    if (times(Network::kLinks) > kSuspect * kSuspect)
      warnings_.push_back("the named points bend the model far more than its links allow" + advice);
  }

  Assembly& assembly_;
  const ScanSet& scans_;
  const LinkFits& fits_;
  const NamedPoints& points_;
  const KeptScans& kept_;
  const JoinOptions& options_;
  const Control& control_;
  std::vector<std::string>& warnings_;
  /// By their sources.
  std::vector<std::vector<Constraint>> links_of_;
  Adjustment result_;
};

}  // namespace

Adjustment adjust(Assembly& assembly, const LinkFits& fits, const NamedPoints& points, const KeptScans& kept,
                  const JoinOptions& options, const Control& control, std::vector<std::string>& warnings) {
  return Adjuster(assembly, fits, points, kept, options, control, warnings).run();
}

}  // namespace pcl::concave
