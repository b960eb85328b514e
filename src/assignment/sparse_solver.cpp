// Successive shortest paths, as one sweep of a clock. Each free row grows a tree of alternating paths, and at
// time t it holds all that it can reach for a cost of t. The first tree to reach a free column augments and
// is dissolved, while the others stay as they are. So an augmentation costs only the size of its own tree,
// and the time at which it happens is what it adds to the total cost.

#include "assignment/sparse_solver.h"

#include <algorithm>
#include <queue>
#include <stdexcept>
#include <utility>

namespace pcl::concave {
namespace {

class Forest {
 public:
  Forest(const SparseProblem& problem, const SparseLimits& limits, const Control& control)
      : problem_(problem),
        limits_(limits),
        entries_(problem.rows),
        rows_(problem.rows),
        columns_(problem.columns) {
    constexpr int kFirstEntries = 4, kRowsPerTask = 1000;
    control.for_chunks(rows_.size(), kRowsPerTask, [&](std::size_t begin, std::size_t end) {
      for (std::size_t row = begin; row < end; ++row)
        entries_[row] = problem.cheapest(static_cast<int>(row), kFirstEntries);
    });
    for (int row = 0; row < static_cast<int>(rows_.size()); ++row) {
      rows_[row].root = row;
      link_entries(row);
      schedule(row, next_step(row).time);
    }
  }

  std::vector<int> solve() {
    for (std::size_t pairs = 0; pairs < limits_.pairs && !events_.empty();) {
      const auto [time, row] = events_.top();
      events_.pop();
      if (rows_[row].root == kNone || time != rows_[row].due) continue;
      rows_[row].due = HUGE_VAL;
      now_ = std::max(now_, time);
      if (links_.size() > std::min<std::size_t>(limits_.entries, INT32_MAX / 2) || reads_ > limits_.reads)
        throw std::length_error("the matching needs too many entries");
      const Step step = next_step(row);
      if (step.time > now_) {
        schedule(row, step.time);
      } else if (step.column == kNone) {
        list_more(row);
      } else if (columns_[step.column].row != kNone) {
        grow(row, step.column);
      } else {
        augment(row, step.column);
        ++pairs;
      }
    }
    std::vector<int> matching;
    matching.reserve(rows_.size());
    for (const Row& row : rows_) matching.push_back(row.column);
    return matching;
  }

 private:
  static constexpr int kNone = -1;

  // The duals: cost - reach + price is never negative, and is zero for a pair. Within a tree both rise with
  // the clock, and are stored less the time.
  struct Row {
    int column = kNone;
    /// Of its tree, and the next row in that.
    int root = kNone, next = kNone;
    double reach = 0;
    /// The time of its event in the queue. Later ones are stale.
    double due = HUGE_VAL;
  };
  struct Column {
    int row = kNone;
    /// The row from which a tree reached it.
    int parent = kNone;
    double price = 0;
    /// The last of its entries in `links_`.
    int link = kNone;
  };
  /// An entry, as its column sees it.
  struct Link {
    int row, earlier;
    double cost;
  };
  /// When a row reaches its next column, or else the end of the entries that were listed.
  struct Step {
    double time;
    int column;
  };

  Step next_step(int row) {
    const SparseProblem::Entries& entries = entries_[row];
    const bool is_whole = entries.empty() || entries.size() == columns_.size();
    Step best{HUGE_VAL, kNone};
    for (const auto& [column, cost] : entries) {
      if (cost >= best.time) break;
      ++reads_;
      if (columns_[column].parent == kNone && cost + columns_[column].price < best.time)
        best = {cost + columns_[column].price, column};
    }
    if (!is_whole && entries.back().cost < best.time) best = {entries.back().cost, kNone};
    best.time -= rows_[row].reach;
    return best;
  }

  void schedule(int row, double time) {
    if (time < rows_[row].due) events_.emplace(rows_[row].due = time, row);
  }

  void link_entries(int row, const SparseProblem::Entries& known = {}) {
    for (const auto& [column, cost] : entries_[row]) {
      // Ties may come in another order, so only the cheaper entries are sure to be linked already.
      if (!known.empty() && cost < known.back().cost) continue;
      links_.push_back({row, std::exchange(columns_[column].link, static_cast<int>(links_.size())), cost});
    }
  }

  void list_more(int row) {
    const auto count = static_cast<int>(std::min(2 * entries_[row].size(), columns_.size()));
    link_entries(row, std::exchange(entries_[row], problem_.cheapest(row, count)));
    schedule(row, next_step(row).time);
  }

  /// Takes a column and its partner into the tree of `row`.
  void grow(int row, int column) {
    const int partner = columns_[column].row, root = rows_[row].root;
    columns_[column].parent = row;
    columns_[column].price -= now_;
    rows_[partner].reach -= now_;
    rows_[partner].root = root;
    rows_[partner].next = std::exchange(rows_[root].next, partner);
    schedule(row, next_step(row).time);
    schedule(partner, next_step(partner).time);
  }

  void augment(int row, int column) {
    const int root = rows_[row].root;
    for (; column != kNone; row = column == kNone ? kNone : columns_[column].parent) {
      columns_[column].row = row;
      std::swap(column, rows_[row].column);
    }
    dissolve(root);
  }

  /// Fixes the tree's duals, and lets the other trees reach for its columns.
  void dissolve(int root) {
    for (int row = root; row != kNone; row = rows_[row].next) {
      rows_[row].root = kNone;
      rows_[row].reach += now_;
      rows_[row].due = HUGE_VAL;
    }
    for (int row = root; row != kNone; row = std::exchange(rows_[row].next, kNone)) {
      Column& column = columns_[rows_[row].column];
      if (std::exchange(column.parent, kNone) == kNone) continue;
      column.price += now_;
      for (int at = column.link; at != kNone; at = links_[at].earlier, ++reads_) {
        const Link& link = links_[at];
        if (rows_[link.row].root != kNone)
          schedule(link.row, link.cost + column.price - rows_[link.row].reach);
      }
    }
  }

  const SparseProblem& problem_;
  SparseLimits limits_;
  /// Those of each row that have been listed.
  std::vector<SparseProblem::Entries> entries_;
  std::vector<Row> rows_;
  std::vector<Column> columns_;
  std::vector<Link> links_;
  using Event = std::pair<double, int>;
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
  double now_ = 0;
  std::size_t reads_ = 0;
};

}  // namespace

std::vector<int> solve_sparse(const SparseProblem& problem, const SparseLimits& limits,
                              const Control& control) {
  return Forest(problem, limits, control).solve();
}

}  // namespace pcl::concave
