#include "neighbours/neighbourhoods.h"

#include "support/simd.h"

HWY_BEFORE_NAMESPACE();
namespace pcl::concave::HWY_NAMESPACE {
namespace {

/// The nearest places so far for one vector of queries, as sorted lists in its lanes.
class NearestInLanes {
 public:
  NearestInLanes(const BoxTree& tree, int begin, int end, int count) : tree_(tree), count_(count) {
    HWY_ALIGN float lanes[3][kMaxLanes];
    for (int lane = 0; lane < static_cast<int>(hn::Lanes(Floats())); ++lane) {
      for (int axis = 0; axis < 3; ++axis) {
        const float value = lanes[axis][lane] = tree.places()[std::min(begin + lane, end - 1)].at[axis];
        box_.low[axis] = std::min(box_.low[axis], value);
        box_.high[axis] = std::max(box_.high[axis], value);
      }
    }
    for (int axis = 0; axis < 3; ++axis) queries_[axis] = hn::Load(Floats(), lanes[axis]);
    // The lists have a fixed length, so that they stay in registers. Nothing displaces their spare ranks.
    for (int rank = 0; rank <= kLast; ++rank)
      squared_[rank] = all(rank + count <= kLast ? -1 : HUGE_VAL), places_[rank] = hn::Zero(Ints());
  }

  /// Offers the places below a node.
  void search(int top) {
    const BoxTree::Node* nodes = tree_.nodes().data();
    if (nodes[top].box.squared_gap(box_) > hn::GetLane(hn::MaxOfLanes(Floats(), squared_[kLast]))) return;
    for (int at = top; at < nodes[top].next;) {
      const BoxTree::Node& node = nodes[at];
      if (!is_within_reach(node.box)) {
        at = node.next;
      } else if (node.next == ++at) {
        offer(node.begin, node.end);
      }
    }
  }

  void write(int queries, Neighbourhood* found) const {
    for (int rank = 0; rank < count_; ++rank) {
      HWY_ALIGN std::int32_t lanes[kMaxLanes];
      hn::Store(places_[kLast + 1 - count_ + rank], Ints(), lanes);
      for (int lane = 0; lane < queries; ++lane)
        found[lane].places[rank] = lanes[lane], found[lane].count = count_;
    }
  }

 private:
  static constexpr int kLast = Neighbourhood::kMostPoints - 1;

  bool is_within_reach(const Box& box) const {
    Vector squared = all(0);
    for (int axis = 0; axis < 3; ++axis) {
      const Vector gap =
          hn::Max(all(0), hn::Max(all(box.low[axis]) - queries_[axis], queries_[axis] - all(box.high[axis])));
      squared += gap * gap;
    }
    return !hn::AllFalse(Floats(), squared < squared_[kLast]);
  }

  HWY_INLINE void offer(int begin, int end) {
    Vector squares[kLast + 1];
    hn::Vec<Ints> places[kLast + 1];
#pragma GCC unroll 12
    for (int rank = 0; rank <= kLast; ++rank) squares[rank] = squared_[rank], places[rank] = places_[rank];
    for (int place = begin; place < end; ++place) {
      const std::array<float, 3>& at = tree_.places()[place].at;
      const Vector x = queries_[0] - all(at[0]), y = queries_[1] - all(at[1]), z = queries_[2] - all(at[2]);
      const Vector squared = x * x + y * y + z * z;
      auto displaces = squared < squares[kLast];
      if (hn::AllFalse(Floats(), displaces)) continue;
#pragma GCC unroll 12
      for (int rank = kLast; rank >= 0; --rank) {
        const Vector above = rank > 0 ? squares[rank - 1] : all(0);
        const auto goes_on = squared < above;
        const auto entering = hn::IfThenElse(hn::RebindMask(Ints(), goes_on), places[std::max(0, rank - 1)],
                                             hn::Set(Ints(), place));
        places[rank] = hn::IfThenElse(hn::RebindMask(Ints(), displaces), entering, places[rank]);
        squares[rank] = hn::Min(squares[rank], hn::Max(above, squared));
        displaces = goes_on;
      }
    }
#pragma GCC unroll 12
    for (int rank = 0; rank <= kLast; ++rank) squared_[rank] = squares[rank], places_[rank] = places[rank];
  }

  Vector queries_[3], squared_[Neighbourhood::kMostPoints];
  hn::Vec<Ints> places_[Neighbourhood::kMostPoints];
  const BoxTree& tree_;
  Box box_;
  int count_;
};

}  // namespace

void write_neighbourhoods(const BoxTree& tree, int begin, int end, int count, Neighbourhood* found) {
  // The leaf and the branches that part from the way to it. Taking the last first narrows the search soonest.
  thread_local std::vector<int> branches;
  branches.clear();
  const std::vector<BoxTree::Node>& nodes = tree.nodes();
  int node = 0;
  while (nodes[node].next != node + 1) {
    const int first = node + 1, second = nodes[first].next;
    node = begin < nodes[first].end ? first : second;
    branches.push_back(first + second - node);
  }
  branches.push_back(node);
  const auto lanes = static_cast<int>(hn::Lanes(Floats()));
  for (int first = begin; first < end; first += lanes) {
    NearestInLanes nearest(tree, first, end, std::min(count, nodes.front().end));
    for (auto branch = branches.rbegin(); branch != branches.rend(); ++branch) nearest.search(*branch);
    nearest.write(std::min(lanes, end - first), found + (first - begin));
  }
}

}  // namespace pcl::concave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::concave {

HWY_EXPORT(write_neighbourhoods);

void find_neighbourhoods(const BoxTree& tree, int begin, int end, int count, Neighbourhood* found) {
  HWY_DYNAMIC_DISPATCH(write_neighbourhoods)(tree, begin, end, count, found);
}

}  // namespace pcl::concave
#endif
