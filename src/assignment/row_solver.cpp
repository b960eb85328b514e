// Shortest augmenting paths, for one row after another. A path may end by leaving any of its rows without a
// column, so it stays near its start.

#include "assignment/row_solver.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace pcl::concave {
namespace {

class RowSolver {
 public:
  RowSolver(const SparseProblem& problem, double penalty, std::size_t most_reads)
      : problem_(problem),
        penalty_(penalty),
        reads_left_(most_reads),
        columns_(problem.columns),
        recent_(std::min(problem.rows, kRemembered)) {}

  std::vector<int> solve(const Control& control) {
    for (int first = 0; first < problem_.rows; first += kListedAhead) {
      const int count = std::min(kListedAhead, problem_.rows - first);
      control.for_chunks(count, kListedAhead / 16, [&](std::size_t begin, std::size_t end) {
        for (std::size_t at = begin; at < end; ++at) entries_of(first + static_cast<int>(at), kFirstEntries);
      });
      for (int row = first; row < first + count; ++row) add(row);
    }
    std::vector<int> matching(problem_.rows, kFree);
    for (int column = 0; column < problem_.columns; ++column) {
      if (columns_[column].row != kFree) matching[columns_[column].row] = column;
    }
    return matching;
  }

 private:
  static constexpr int kFree = -1, kFirstEntries = 4, kListedAhead = 1 << 13, kRemembered = 1 << 17;

  struct Column {
    /// Its dual, and the cost of its pair.
    double price = 0, cost = 0;
    int row = kFree;
    /// The last row whose search reached it.
    int reached_by = kFree;
  };
  struct Listing {
    int row = kFree, asked = 0;
    SparseProblem::Entries entries;
  };
  /// A row on a path, which gives up `column` and was reached from another visit by an entry of that `cost`.
  struct Visit {
    int row, column, from;
    double length, cost;
    /// The length, less the row's dual, and how many of its entries are queued.
    double base;
    int listed = 0;
  };
  /// A step from a visit to a column, or else to more of its entries.
  struct Step {
    bool operator<(const Step& other) const { return length > other.length; }

    double length, cost;
    int visit, column;
  };

  const SparseProblem::Entries& entries_of(int row, int count) {
    Listing& listing = recent_[row % kRemembered];
    if (listing.row != row || listing.asked < count) listing = {row, count, problem_.cheapest(row, count)};
    return listing.entries;
  }

  void queue(const Step& step) {
    steps_.push_back(step);
    std::push_heap(steps_.begin(), steps_.end());
  }

  /// Queues twice as many of a visit's entries. None that is as long as the best way out is needed.
  void list_more(int at) {
    Visit& visit = visits_[at];
    const int wanted = std::max(kFirstEntries, 2 * visit.listed);
    const SparseProblem::Entries& entries = entries_of(visit.row, wanted);
    if (entries.size() > reads_left_) throw std::length_error("the matching needs too many entries");
    reads_left_ -= entries.size();
    // Ties may come in another order than before, so all are looked at again.
    for (const auto& [column, cost] : entries) {
      const double length = visit.base + cost + columns_[column].price;
      if (length >= out_.length || columns_[column].reached_by == visits_[0].row) continue;
      if (columns_[column].row == kFree) {
        out_ = {length, cost, at, column};
      } else {
        queue({length, cost, at, column});
      }
    }
    visit.listed = static_cast<int>(entries.size());
    if (visit.listed >= wanted && visit.base + entries.back().cost < out_.length)
      queue({visit.base + entries.back().cost, 0, at, kFree});
  }

  void add(int row) {
    visits_ = {{row, kFree, kFree, 0, 0, 0}};
    steps_.clear();
    out_ = {penalty_, 0, 0, kFree};
    list_more(0);
    while (!steps_.empty() && steps_.front().length < out_.length) {
      std::pop_heap(steps_.begin(), steps_.end());
      const Step step = steps_.back();
      steps_.pop_back();
      if (step.column == kFree) {
        list_more(step.visit);
      } else if (Column& column = columns_[step.column]; std::exchange(column.reached_by, row) != row) {
        const double base = step.length - column.cost - column.price;
        const auto at = static_cast<int>(visits_.size());
        visits_.push_back({column.row, step.column, step.visit, step.length, step.cost, base});
        if (base + penalty_ < out_.length) out_ = {base + penalty_, 0, at, kFree};
        list_more(at);
      }
    }
    for (std::size_t at = 1; at < visits_.size(); ++at)
      columns_[visits_[at].column].price += std::max(0.0, out_.length - visits_[at].length);
    for (Step step = out_; step.visit != kFree;) {
      const Visit& visit = visits_[step.visit];
      if (step.column != kFree) columns_[step.column].row = visit.row, columns_[step.column].cost = step.cost;
      step = {0, visit.cost, visit.from, visit.column};
    }
  }

  const SparseProblem& problem_;
  double penalty_;
  std::size_t reads_left_;
  std::vector<Column> columns_;
  std::vector<Listing> recent_;
  // Of the present search.
  std::vector<Visit> visits_;
  std::vector<Step> steps_;
  /// The shortest way yet to end it: at a free column, or with a visit's row left without one.
  Step out_{};
};

}  // namespace

std::vector<int> solve_by_rows(const SparseProblem& problem, double penalty, std::size_t most_reads,
                               const Control& control) {
  return RowSolver(problem, penalty, most_reads).solve(control);
}

}  // namespace pcl::concave
