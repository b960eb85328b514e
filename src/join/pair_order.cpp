#include "join/pair_order.h"

#include <algorithm>
#include <cstdint>
#include <optional>

namespace pcl::concave {
namespace {

/// Takes the scans one by one, each with all the pairs that it has left.
class PairOrder {
 public:
  PairOrder(const std::vector<ScanPair>& pairs, std::size_t scans, std::size_t capacity)
      : pairs_(pairs), capacity_(capacity), waiting_(scans), is_kept_(scans) {
    for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
      for (const std::size_t scan : {pairs[pair].first, pairs[pair].second}) waiting_[scan].push_back(pair);
    }
    for (std::size_t start = 0; start < scans; ++start) {
      for (std::optional<std::size_t> scan = start; scan; scan = cheapest()) finish(*scan);
    }
  }

  std::vector<std::size_t> order;

 private:
  std::size_t partner_of(std::size_t scan, std::size_t pair) const {
    return pairs_[pair].first == scan ? pairs_[pair].second : pairs_[pair].first;
  }

  /// Of the kept scans that have pairs left, the one that needs the fewest others to be read.
  std::optional<std::size_t> cheapest() const {
    std::optional<std::size_t> best;
    std::ptrdiff_t fewest = PTRDIFF_MAX;
    for (const std::size_t scan : kept_) {
      const auto missing = std::count_if(waiting_[scan].begin(), waiting_[scan].end(),
                                         [&](std::size_t pair) { return !is_kept_[partner_of(scan, pair)]; });
      if (!waiting_[scan].empty() && missing < fewest) best = scan, fewest = missing;
    }
    return best;
  }

  void finish(std::size_t scan) {
    for (const std::size_t pair : waiting_[scan]) {
      const std::size_t partner = partner_of(scan, pair);
      std::vector<std::size_t>& theirs = waiting_[partner];
      theirs.erase(std::find(theirs.begin(), theirs.end(), pair));
      order.push_back(pair);
      use(scan), use(partner);
    }
    waiting_[scan].clear();
  }

  void use(std::size_t scan) {
    if (is_kept_[scan]) kept_.erase(std::find(kept_.begin(), kept_.end(), scan));
    kept_.push_back(scan);
    is_kept_[scan] = true;
    if (kept_.size() <= capacity_) return;
    is_kept_[kept_.front()] = false;
    kept_.erase(kept_.begin());
  }

  const std::vector<ScanPair>& pairs_;
  std::size_t capacity_;
  /// For each scan, its pairs that are not yet in the order.
  std::vector<std::vector<std::size_t>> waiting_;
  /// The one that was used last comes last.
  std::vector<std::size_t> kept_;
  std::vector<bool> is_kept_;
};

}  // namespace

std::vector<std::size_t> order_for_cache(const std::vector<ScanPair>& pairs, std::size_t scans,
                                         std::size_t capacity) {
  return PairOrder(pairs, scans, capacity).order;
}

}  // namespace pcl::concave
