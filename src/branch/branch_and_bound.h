#pragma once

#include <pcl/concave/result.h>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <tuple>
#include <vector>

#include "branch/search_limits.h"
#include "energy/descent.h"
#include "support/control.h"

namespace pcl::concave {

struct SearchOutcome {
  /// After the incumbent or the bound has changed, a proof stands only if the gap is still closed.
  void recheck_proof(const SearchLimits& limits) {
    lower_bound = std::min(lower_bound, best.energy);
    if (stop == Stop::Proved && lower_bound < limits.cutoff(best.energy)) stop = Stop::NodeLimit;
  }

  Incumbent best;
  double lower_bound = 0;
  std::size_t nodes = 0;
  Stop stop = Stop::NodeLimit;
};

/// The regions that wait to be split: a heap by bound, and a stack for those that the heap has no room for.
template <class Node>
class Frontier {
 public:
  explicit Frontier(std::size_t capacity) : capacity_(capacity) {}

  bool empty() const { return heap_.empty() && stack_.empty(); }

  void push(Node node) {
    if (heap_.size() >= capacity_) return stack_.push_back(std::move(node));
    heap_.push_back(std::move(node));
    std::push_heap(heap_.begin(), heap_.end(), comes_later);
  }

  Node pop() {
    std::vector<Node>& from = stack_.empty() ? heap_ : stack_;
    if (stack_.empty()) std::pop_heap(heap_.begin(), heap_.end(), comes_later);
    Node node = std::move(from.back());
    from.pop_back();
    return node;
  }

  double least_bound() const {
    double least = heap_.empty() ? HUGE_VAL : heap_.front().bound;
    for (const Node& node : stack_) least = std::min(least, node.bound);
    return least;
  }

 private:
  static bool comes_later(const Node& a, const Node& b) {
    return std::tie(a.bound, a.depth) > std::tie(b.bound, b.depth);
  }

  std::size_t capacity_;
  std::vector<Node> heap_, stack_;
};

/// How far a search has come.
struct Exploration {
  /// The least bound of the regions that wait or were discarded.
  double lower_bound = 0;
  std::size_t nodes = 0;
  /// Stop::Proved once no region is below the cutoff.
  Stop stop = Stop::NodeLimit;
};

/// Splits regions, lowest bound first, until each has a bound that reaches the cutoff.
///
/// `Regions` supplies:
///   Node                  a region, with members `bound` and `depth`
///   kSplitsPerBatch       how many regions to split before bounding their parts together
///   roots()               bounded regions that cover every solution
///   cutoff()              which never rises
///   split(node, parts)    appends parts that keep its bound; false if it cannot go on
///   bound(nodes)          raises their bounds, and may replace one by parts of it
///   report(exploration)   called after each batch
template <class Regions>
Exploration explore(Regions& regions, const SearchLimits& limits, const Control& control) {
  using Node = typename Regions::Node;
  Exploration state;
  Frontier<Node> frontier(limits.queue_size);
  double least_discarded = HUGE_VAL;
  const auto discard = [&](const Node& node) {
    const bool hopeless = node.bound >= regions.cutoff();
    if (hopeless) least_discarded = std::min(least_discarded, node.bound);
    return hopeless;
  };

  std::vector<Node> batch = regions.roots();
  const std::size_t root_count = state.nodes = batch.size();
  for (std::optional<Stop> stop;;) {
    for (Node& node : batch) {
      if (!discard(node)) frontier.push(std::move(node));
    }
    state.lower_bound = std::min(frontier.least_bound(), least_discarded);
    regions.report(state);
    if (state.lower_bound >= regions.cutoff() || frontier.empty()) stop = Stop::Proved;
    if (!stop) stop = control.interruption();
    if (stop) {
      state.stop = *stop;
      return state;
    }

    batch.clear();
    while (!stop && !frontier.empty() && batch.size() < 2 * Regions::kSplitsPerBatch) {
      Node node = frontier.pop();
      if (discard(node)) continue;
      const std::size_t earlier = batch.size();
      if (!regions.split(node, batch)) stop = Stop::DepthLimit;
      if (state.nodes - root_count + std::max(batch.size(), earlier + 2) > limits.nodes)
        stop = Stop::NodeLimit;
      if (!stop) continue;
      batch.resize(earlier);
      frontier.push(std::move(node));
    }
    state.nodes += batch.size();
    regions.bound(batch);
  }
}

/// Gives explore() regions whose bounds are energies.
template <class Regions>
struct Minimisation {
  using Node = typename Regions::Node;
  static constexpr std::size_t kSplitsPerBatch = Regions::kSplitsPerBatch;

  std::vector<Node> roots() { return regions.roots(best); }
  double cutoff() const { return limits.cutoff(best.energy); }
  bool split(const Node& node, std::vector<Node>& parts) const { return regions.split(node, parts); }
  void bound(std::vector<Node>& nodes) { regions.bound(nodes, cutoff(), best); }
  void report(const Exploration& state) const {
    control.report({"searching", 0, state.nodes, best.energy, std::min(state.lower_bound, best.energy)});
  }

  Regions& regions;
  Incumbent best;
  const SearchLimits& limits;
  const Control& control;
};

/// The paper's Algorithm 1 over any kind of region. Wherever it stops, the lower bound is valid.
///
/// `Regions` is as for explore(), but the cutoff follows from the best matching, so it supplies:
///   roots(best)
///   bound(nodes, cutoff, best)  which also improves `best` with the matchings it meets
template <class Regions>
SearchOutcome branch_and_bound(Regions& regions, Incumbent start, const SearchLimits& limits,
                               const Control& control) {
  Minimisation<Regions> search{regions, std::move(start), limits, control};
  const Exploration end = explore(search, limits, control);
  const double lower_bound = std::min(end.lower_bound, search.best.energy);
  return {std::move(search.best), lower_bound, end.nodes, end.stop};
}

}  // namespace pcl::concave
