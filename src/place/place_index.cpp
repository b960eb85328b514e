#include "place/place_index.h"

#include <cstring>
#include <map>

namespace pcl::concave {
namespace {

/// Sets bits in the square of `side` cells that is nearest to a place, as far as that lies on the page.
void set_square(std::vector<std::uint8_t>& cells, int stride, const Eigen::Array2f& place, int side,
                std::uint8_t bits) {
  const Eigen::Array2i first = (place + (1 - static_cast<float>(side) / 2)).floor().cast<int>();
  for (int y = std::max(0, first.y()); y < std::min(stride, first.y() + side); ++y) {
    for (int x = std::max(0, first.x()); x < std::min(stride, first.x() + side); ++x)
      cells[y * stride + x] |= bits;
  }
}

void draw(const Marks& marks, double cell, Page& page) {
  // In half turns: the error of two normals and of a turn.
  constexpr float kSlack = 0.05F;
  const Eigen::Array2f corner(page.x - Page::kMargin, page.y - Page::kMargin);
  for (const Mark& mark : marks) {
    const Eigen::Array2f place = mark.place.head<2>().array() / static_cast<float>(cell) - corner;
    std::uint8_t bits = Page::kStanding;
    if (mark.bearing >= 0)
      bits |= bit_of_bearing(mark.bearing - kSlack) | bit_of_bearing(mark.bearing + kSlack);
    // A scan's centre and its marks are each rounded to a cell.
    set_square(page.coarse, Page::kStride, place, 2, bits);
    set_square(page.fine, Page::kFineStride, Page::kFinePerCoarse * place, 3, bits);
  }
}

void keep_best(std::vector<Hit>& hits, std::size_t count) {
  std::stable_sort(hits.begin(), hits.end(), [](const Hit& a, const Hit& b) { return a.score > b.score; });
  hits.resize(std::min(hits.size(), count));
}

/// The best coarse hits, of which no two are neighbours.
std::vector<Hit> peaks_on(const Page& page, const std::vector<Expectation>& expectations) {
  constexpr std::size_t kMostHits = 512, kMostPeaks = 96;
  const auto turns = static_cast<int>(expectations.size());
  // An empty page meets those that are clear.
  auto to_beat = static_cast<int>(expectations[0].clear.size() + 2 * expectations[0].marked.size() / 5);
  std::vector<Hit> hits, peaks;
  for (int turn = 0; turn < turns; ++turn) {
    sweep_page(page, expectations[turn], turn, to_beat, hits);
    if (hits.size() < 2 * kMostHits) continue;
    keep_best(hits, kMostHits);
    to_beat = hits.back().score;
  }
  keep_best(hits, kMostHits);
  for (const Hit& hit : hits) {
    const auto is_next_to = [&](const Hit& peak) {
      return std::abs(peak.x - hit.x) <= 1 && std::abs(peak.y - hit.y) <= 1 &&
             (peak.turn - hit.turn + turns + 1) % turns <= 2;
    };
    if (peaks.size() < kMostPeaks && std::none_of(peaks.begin(), peaks.end(), is_next_to))
      peaks.push_back(hit);
  }
  return peaks;
}

/// The best fine hit around a coarse one. A word holds the scores of eight cells.
Hit sharpened(const Hit& peak, const Page& page, const std::vector<Expectation>& expectations) {
  constexpr int kWindow = 8, kFine = Page::kFinePerCoarse;
  constexpr std::uint64_t kOnes = 0x0101010101010101U;
  const int first_x = kFine * peak.x - kWindow / 2, first_y = kFine * peak.y - kWindow / 2;
  const std::uint8_t* corner =
      &page.fine[(kFine * Page::kMargin + first_y) * Page::kFineStride + kFine * Page::kMargin + first_x];
  const auto bits_at = [&](int offset, int row, unsigned bit) {
    std::uint64_t cells = 0;
    std::memcpy(&cells, corner + offset + row * Page::kFineStride, sizeof cells);
    return cells >> __builtin_ctz(bit) & kOnes;
  };
  const auto turns = static_cast<int>(expectations.size());
  Hit best{-1, 0, 0, 0};
  for (int step = -kFine / 2; step <= kFine / 2; ++step) {
    const int turn = (kFine * peak.turn + step + turns) % turns;
    std::uint64_t rows[kWindow] = {};
    for (const auto& [offset, bit] : expectations[turn].marked) {
      for (int row = 0; row < kWindow; ++row) rows[row] += bits_at(offset, row, bit);
    }
    for (const int offset : expectations[turn].clear) {
      for (int row = 0; row < kWindow; ++row) rows[row] += bits_at(offset, row, Page::kStanding) ^ kOnes;
    }
    std::uint8_t scores[kWindow * kWindow];
    std::memcpy(scores, rows, sizeof scores);
    const auto at = static_cast<int>(std::max_element(std::begin(scores), std::end(scores)) - scores);
    if (scores[at] > best.score) best = {scores[at], first_x + at % kWindow, first_y + at / kWindow, turn};
  }
  return best;
}

}  // namespace

PlaceIndex::Part::Part(const Marks& marks) {
  constexpr float kLeastRiseInMap = 0.1F;
  for (const Mark& mark : marks) {
    bounds.extend(mark.place);
    if (mark.rise > kLeastRiseInMap) standing.push_back(mark);
  }
  standing.shrink_to_fit();
}

PlaceIndex::PlaceIndex(const std::vector<Part>& parts, double cell, const Control& control) : cell_(cell) {
  struct Contents {
    std::vector<const Part*> parts;
    bool is_on_map = false;
  };
  std::map<std::array<int, 2>, Contents> by_corner;
  for (const Part& part : parts) {
    for (const int margin : {0, Page::kMargin + 1}) {
      if (part.bounds.isEmpty() || (margin > 0 && part.standing.empty())) continue;
      const auto page_at = [&](const Eigen::Vector3f& place, int beyond) -> Eigen::Array2i {
        return ((place.head<2>().cast<double>().array() / cell + beyond) / Page::kSide).floor().cast<int>();
      };
      const Eigen::Array2i first = page_at(part.bounds.min(), -margin),
                           last = page_at(part.bounds.max(), margin);
      for (int y = first.y(); y <= last.y(); ++y) {
        for (int x = first.x(); x <= last.x(); ++x) {
          Contents& contents = by_corner[{Page::kSide * x, Page::kSide * y}];
          if (margin == 0) contents.is_on_map = true;
          if (margin > 0) contents.parts.push_back(&part);
        }
      }
    }
  }
  for (const auto& [corner, contents] : by_corner) {
    if (contents.is_on_map && !contents.parts.empty()) pages_.push_back({corner[0], corner[1], {}, {}});
  }
  control.for_each(pages_.size(), [&](std::size_t at) {
    Page& page = pages_[at];
    page.coarse.resize(std::size_t{Page::kStride} * Page::kStride);
    page.fine.resize(std::size_t{Page::kFineStride} * Page::kFineStride);
    for (const Part* part : by_corner.at({page.x, page.y}).parts) draw(part->standing, cell, page);
  });
}

std::vector<ScoredPose> PlaceIndex::places_of(const Footprint& footprint, const Control& control) const {
  std::vector<std::vector<ScoredPose>> by_page(footprint.coarse.empty() ? 0 : pages_.size());
  control.for_each(by_page.size(), [&](std::size_t at) {
    if (control.interrupted()) return;
    const Page& page = pages_[at];
    const auto most = static_cast<double>(footprint.fine[0].marked.size() + footprint.fine[0].clear.size());
    for (const Hit& peak : peaks_on(page, footprint.coarse)) {
      const Hit hit = sharpened(peak, page, footprint.fine);
      const Point turn(0, 0, 2 * M_PI * hit.turn / static_cast<double>(footprint.fine.size())),
          place = cell_ * (Point(page.x, page.y, 0) + Point(hit.x, hit.y, 0) / Page::kFinePerCoarse);
      by_page[at].push_back({make_pose(rotation_by(turn), Point::Zero(), place), hit.score / most});
    }
  });
  std::vector<ScoredPose> places;
  for (const std::vector<ScoredPose>& some : by_page) places.insert(places.end(), some.begin(), some.end());
  return places;
}

}  // namespace pcl::concave
