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

/// The paper's Algorithm 1 over any kind of region. Wherever it stops, the lower bound is valid.
///
/// `Regions` supplies:
///   Node                        a region, with members `bound` and `depth`
///   kSplitsPerBatch             how many regions to split before bounding their halves together
///   roots(best)                 bounded regions that cover every solution
///   split(node, halves)         appends two halves that keep its bound; false at the depth limit
///   bound(nodes, cutoff, best)  raises their bounds, and improves `best` with the matchings it meets
template <class Regions>
SearchOutcome branch_and_bound(Regions& regions, Incumbent start, const SearchLimits& limits,
                               const Control& control) {
  using Node = typename Regions::Node;
  SearchOutcome outcome{std::move(start)};
  Frontier<Node> frontier(limits.queue_size);
  double least_discarded = HUGE_VAL;
  const auto discard = [&](const Node& node) {
    const bool hopeless = node.bound >= limits.cutoff(outcome.best.energy);
    if (hopeless) least_discarded = std::min(least_discarded, node.bound);
    return hopeless;
  };

  std::vector<Node> batch = regions.roots(outcome.best);
  const std::size_t root_count = batch.size();
  for (std::optional<Stop> stop;;) {
    outcome.nodes += batch.size();
    for (Node& node : batch) {
      if (!discard(node)) frontier.push(std::move(node));
    }
    outcome.lower_bound = std::min({frontier.least_bound(), least_discarded, outcome.best.energy});
    control.report({"searching", 0, outcome.nodes, outcome.best.energy, outcome.lower_bound});
    if (outcome.lower_bound >= limits.cutoff(outcome.best.energy) || frontier.empty()) stop = Stop::Proved;
    if (!stop) stop = control.interruption();
    if (stop) {
      outcome.stop = *stop;
      return outcome;
    }

    batch.clear();
    while (!stop && !frontier.empty() && batch.size() < 2 * Regions::kSplitsPerBatch) {
      Node node = frontier.pop();
      if (discard(node)) continue;
      if (outcome.nodes - root_count + batch.size() + 2 > limits.nodes) {
        stop = Stop::NodeLimit;
      } else if (!regions.split(node, batch)) {
        stop = Stop::DepthLimit;
      }
      if (stop) frontier.push(std::move(node));
    }
    regions.bound(batch, limits.cutoff(outcome.best.energy), outcome.best);
  }
}

}  // namespace pcl::concave
