#pragma once

#include <cmath>

namespace pcl::concave {

/// Pearson's correlation of pairs of numbers.
class Correlation {
 public:
  void add(double x, double y) {
    count_ += 1, x_ += x, y_ += y;
    xx_ += x * x, yy_ += y * y, xy_ += x * y;
  }

  /// Zero if either number is the same throughout.
  double value() const {
    constexpr double kRounding = 1e-9;
    const double of_x = count_ * xx_ - x_ * x_, of_y = count_ * yy_ - y_ * y_;
    const bool vary = of_x > kRounding * count_ * xx_ && of_y > kRounding * count_ * yy_;
    return vary ? (count_ * xy_ - x_ * y_) / std::sqrt(of_x * of_y) : 0;
  }

 private:
  double count_ = 0, x_ = 0, y_ = 0, xx_ = 0, yy_ = 0, xy_ = 0;
};

}  // namespace pcl::concave
