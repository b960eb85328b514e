#include "io/plot.h"

#include <Eigen/Eigenvalues>
#include <Eigen/Geometry>
#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <iomanip>

#include "io/vector_fields.h"

namespace pcl::concave::io {
namespace {

using Eigen::Vector2d;
using Eigen::Vector3d;
using Dots = std::vector<Vector2d>;

constexpr double kPanel = 480;
constexpr double kMargin = 16;
constexpr double kTop = 36;
constexpr double kFooter = 34;
constexpr std::size_t kMostDots = 4000;
constexpr std::size_t kMostLines = 60;
/// Blue and orange stay apart for colour-blind readers.
constexpr const char* kSourceColour = "#e66100";
constexpr const char* kTargetColour = "#1a6fc4";

/// Text that XML cannot take for markup: valid UTF-8 without control characters, and escaped.
std::string escaped(const std::string& text) {
  constexpr std::size_t kLongest = 28;
  std::u32string letters = boost::locale::conv::utf_to_utf<char32_t>(text);
  if (letters.size() > kLongest) letters = U"\u2026" + letters.substr(letters.size() - kLongest);
  std::string safe;
  for (const char32_t letter : letters) {
    if (letter < ' ' || letter == 0xFFFE || letter == 0xFFFF) continue;
    const bool plain =
        letter < 127 && std::u32string_view(U"<>&\"'").find(letter) == std::u32string_view::npos;
    safe += plain ? std::string(1, static_cast<char>(letter)) : "&#" + std::to_string(letter) + ';';
  }
  return safe;
}

Vector3d point_at(const PlottedCloud& cloud, std::size_t index) {
  return Vector3d(&cloud.xyz[3 * index]);
}

/// Looks at the matched target points from their flattest side. Flat data in xy keeps its own axes.
Eigen::Matrix<double, 2, 3> viewing_axes(const PlottedCloud& target, const Result& result) {
  const auto count = static_cast<double>(result.pairs.size());
  Vector3d centroid = Vector3d::Zero();
  for (const Match& pair : result.pairs) centroid += point_at(target, pair.target) / count;
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  for (const Match& pair : result.pairs) {
    const Vector3d offset = point_at(target, pair.target) - centroid;
    for (int entry = 0; entry < 9; ++entry) scatter(entry) += offset(entry / 3) * offset(entry % 3);
  }
  if (scatter(2, 2) <= 1e-12 * scatter.trace()) return Eigen::Matrix<double, 2, 3>::Identity();
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver(scatter);
  return solver.eigenvectors().rowwise().reverse().leftCols<2>().transpose();
}

/// One side of the picture, with the source in each of some poses.
class Panel {
 public:
  Panel(const PlottedCloud& source, const PlottedCloud& target, const std::vector<Eigen::Affine3d>& poses,
        const Result& result) {
    const auto axes = viewing_axes(target, result);
    const auto project = [&](const PlottedCloud& cloud, std::size_t index) -> Vector2d {
      return axes * (&cloud == &source ? poses.front() * point_at(cloud, index) : point_at(cloud, index));
    };
    for (const Match& pair : result.pairs) {
      starts_.push_back(project(source, pair.source));
      ends_.push_back(project(target, pair.target));
    }
    for (const PlottedCloud* cloud : {&source, &target}) {
      Dots& dots = cloud == &source ? source_ : target_;
      const std::size_t size = cloud->xyz.size() / 3;
      const std::size_t count = std::min(size, kMostDots);
      for (std::size_t n = 0; n < count; ++n) dots.push_back(project(*cloud, n * size / count));
      frame(dots, cloud == &source ? starts_ : ends_);
    }
    const std::size_t size = source.xyz.size() / 3, count = std::min(size, kMostDots / 4);
    for (std::size_t copy = 1; copy < poses.size(); ++copy) {
      for (std::size_t n = 0; n < count; ++n)
        source_.emplace_back(axes * (poses[copy] * point_at(source, n * size / count)));
    }
  }

  void draw(double left, const char* title, std::ostream& out) const {
    const double zoom = (kPanel - 2 * kMargin) / std::max(box_.sizes().maxCoeff(), 1e-300);
    const auto place = [&](const Vector2d& dot) -> std::ostream& {
      const Vector2d offset = (dot - box_.center()) * zoom;
      return out << left + kPanel / 2 + offset.x() << ' ' << kTop + kPanel / 2 - offset.y();
    };
    out << "<rect x='" << left << "' y='" << kTop << "' width='" << kPanel << "' height='" << kPanel
        << "' fill='none' stroke='#ccc'/>\n<text x='" << left << "' y='" << kTop - 10
        << "' font-weight='bold'>" << title << "</text>\n";
    for (const Dots* dots : {&target_, &source_}) {
      out << "<path stroke-linecap='round' stroke-opacity='0.8' stroke='"
          << (dots == &source_ ? kSourceColour : kTargetColour) << "' stroke-width='"
          << (dots->size() > 1000 ? 2.0 : 4.5) << "' d='";
      for (const Vector2d& dot : *dots) {
        if (box_.contains(dot)) out << 'M', place(dot) << "h0";
      }
      out << "'/>\n";
    }
    out << "<path stroke='#222' stroke-opacity='0.45' stroke-width='0.7' d='";
    for (std::size_t n = 0; n < starts_.size(); n += 1 + starts_.size() / kMostLines) {
      out << 'M', place(starts_[n]) << 'L', place(ends_[n]);
    }
    out << "'/>\n";
  }

 private:
  /// Includes the dots in the view, apart from strays far from the matched ones.
  void frame(const Dots& dots, const Dots& matched) {
    constexpr double kStrayDistance = 20;
    Eigen::AlignedBox2d core;
    for (const Vector2d& dot : matched) core.extend(dot);
    box_.extend(core);
    for (const Vector2d& dot : dots) {
      if (dot.allFinite() && core.exteriorDistance(dot) <= kStrayDistance * core.sizes().maxCoeff())
        box_.extend(dot);
    }
  }

  Dots source_, target_, starts_, ends_;
  Eigen::AlignedBox2d box_;
};

}  // namespace

void draw_plot(const PlottedCloud& source, const PlottedCloud& target, const Result& result,
               std::ostream& out) {
  std::vector<Eigen::Affine3d> poses = {as_pose(result.transform)};
  for (std::size_t copy = 1; copy < result.copies.size(); ++copy)
    poses.push_back(as_pose(result.copies[copy].transform));
  const double width = 2 * kPanel + 3 * kMargin;
  const double height = kTop + kPanel + kFooter;
  out << std::fixed << std::setprecision(1) << "<svg xmlns='http://www.w3.org/2000/svg' width='" << width
      << "' height='" << height << "' viewBox='0 0 " << width << ' ' << height
      << "' font-family='sans-serif' font-size='15'>\n<rect width='100%' height='100%' fill='white'/>\n";
  Panel(source, target, {Eigen::Affine3d::Identity()}, result).draw(kMargin, "Before", out);
  Panel(source, target, poses, result).draw(kPanel + 2 * kMargin, "After", out);
  out << "<text x='" << kMargin << "' y='" << height - 12 << "'><tspan fill='" << kSourceColour << "'>"
      << escaped(source.name) << "</tspan> onto <tspan fill='" << kTargetColour << "'>"
      << escaped(target.name) << "</tspan></text>\n<text text-anchor='end' x='" << width - kMargin << "' y='"
      << height - 12 << "'>" << to_string(result.verdict) << ", " << std::lround(100 * result.overlap)
      << "% overlap; lines join matches</text>\n</svg>\n";
}

}  // namespace pcl::concave::io
