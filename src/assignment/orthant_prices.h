#pragma once

#include <Eigen/Core>

#include <cstdint>
#include <vector>

namespace pcl::concave {

/// The columns' prices in the orthants' assignment problems. They change about linearly with an orthant's
/// signs, so they can be foretold from those of the orthants that have one or two negative signs less.
class OrthantPrices {
 public:
  OrthantPrices(int dimension, int columns)
      : dimension_(dimension),
        columns_(columns),
        prices_(std::size_t{1} << dimension),
        pair_weights_(Eigen::ArrayXXf::Ones(dimension, dimension)) {}

  /// The orthants with one more negative sign than in the last wave, which must have been solved. They do not
  /// depend on each other. Empty at the end.
  std::vector<std::uint32_t> next_wave();

  /// For an orthant of the present wave.
  Eigen::ArrayXf foretold(std::uint32_t orthant) const;
  void keep(std::uint32_t orthant, const float* prices) {
    prices_[orthant] = Eigen::ArrayXf::Map(prices, columns_);
  }

 private:
  void weigh_pairs();

  int dimension_, columns_;
  int negative_signs_ = -1;
  std::vector<Eigen::ArrayXf> prices_;
  /// For two axes, how far to trust that the effects of their signs add up.
  Eigen::ArrayXXf pair_weights_;
};

}  // namespace pcl::concave
