#include "report/reasons.h"

#include <pcl/concave/impl/setting_names.hpp>

#include <algorithm>
#include <iomanip>
#include <locale>
#include <sstream>

namespace pcl::concave {
namespace {

/// A turn about an axis more than this many radii away is as good as a slide.
constexpr double kFarthestAxis = 10;

/// Rounded to a step of about `resolution`.
std::string text_of(const Point& point, double resolution) {
  const int decimals = std::clamp(static_cast<int>(std::ceil(-std::log10(resolution))), 0, 15);
  const double step = std::pow(10.0, -decimals);
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << std::fixed << std::setprecision(decimals);
  // Adding zero keeps the sign off a rounded -0.
  for (int axis = 0; axis < 3; ++axis)
    text << (axis == 0 ? "(" : ", ") << std::round(point(axis) / step) * step + 0.0;
  return text.str() + ')';
}

std::string direction_of(const Point& vector, const Frame& frame) {
  const Point way = (frame.axes * vector).normalized();
  return text_of(way.maxCoeff() < -way.minCoeff() ? -way : way, 0.02);
}

std::string free_motions(const Uncertainty& uncertainty, const Frame& frame) {
  std::string list;
  for (const Twist& twist : untangled(uncertainty.free)) {
    if (!list.empty()) list += " and ";
    if (kFarthestAxis * uncertainty.radius * twist.turn.norm() < twist.shift.norm()) {
      list += "slide along " + direction_of(twist.shift, frame);
    } else {
      const Point on_axis = twist.centre + twist.turn.cross(twist.shift) / twist.turn.squaredNorm();
      list += "turn about " + direction_of(twist.turn, frame) + " through " +
              text_of(frame.place_of(on_axis), uncertainty.radius * frame.unit / 100);
    }
  }
  return list;
}

std::string scale_advice(const Mismatch& mismatch) {
  if (mismatch.in_degrees)
    return "the coordinates are degrees of latitude and longitude, whose axes have different scales, so no "
           "rigid "
           "pose is right: project the clouds first, for example to UTM";
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << "the source fits clearly better when scaled by ";
  if (const std::optional<Stretch>& stretch = mismatch.stretch) {
    text << std::setprecision(3) << stretch->factor << " along " << direction_of(stretch->axis, {})
         << " alone: convert the units of that axis, or use the axis-scale model for a stretch under 20%";
  } else {
    text << std::setprecision(4) << mismatch.scale << ": convert its units, or use "
         << detail::kOptionNames.any_scale;
  }
  return text.str();
}

std::string tilt_advice(const Transform& tilted) {
  const long degrees = std::lround(std::acos(std::clamp(as_pose(tilted)(2, 2), -1.0, 1.0)) * 180 / M_PI);
  return "the source fits better when tilted by about " + std::to_string(std::max(1L, degrees)) +
         " degrees, as in the rival: level both clouds, or use the rigid model";
}

std::string finding_of(const Decision& decision, const Problem& problem, const Uncertainty& uncertainty) {
  const std::string advice = !decision.converged
                                 ? "; give a starting pose, or scan more of what tells the poses apart"
                             : problem.is_guessed ? "; the guess was kept"
                                                  : "; the pose nearest to where the clouds lay was kept";
  switch (decision.cause) {
    case Cause::None:
      return "one pose fits clearly better than any other found";
    case Cause::Symmetry:
      return std::string("the shape is symmetric, so this pose and each of its rivals are equally right") +
             (decision.converged ? advice : "; accept any, or give a starting pose to choose one");
    case Cause::Rivals:
      if (decision.mismatch && decision.mismatch->tilted) return tilt_advice(*decision.mismatch->tilted);
      return "other poses fit about as well" + advice;
    case Cause::Sliding:
      if (problem.is_collinear())
        return "the points are collinear or identical, so no pose is unique; add points off their line";
      return "the clouds can " + free_motions(uncertainty, problem.target.frame) + advice;
    case Cause::Mirrored:
      return "a mirror image of the source fits clearly better: one cloud's axes may be left-handed, so "
             "negate one of them, or use " +
             std::string(detail::kOptionNames.allow_mirror);
    case Cause::Scale:
      return scale_advice(decision.mismatch.value_or(Mismatch{}));
    case Cause::TooFewPoints:
      return "so few points could fit as well by chance; give more points, or more exact ones";
    case Cause::WeakFit:
      break;
  }
  return "the best pose found fits no better than unrelated clouds do; check that the clouds show the same "
         "thing, and give more overlap or a starting pose";
}

}  // namespace

std::string limit_advice(const MotionLimits& limits, const Pose& pose) {
  const bool turn = limits.stops_rotation(pose), shift = limits.stops_translation(pose);
  if (!turn && !shift) return "";
  return std::string("; the pose lies on the limit of its ") +
         (turn && shift ? "rotation and translation"
          : turn        ? "rotation"
                        : "translation") +
         ", so a better fit may lie beyond that";
}

std::string reason_for(const Decision& decision, const Problem& problem, const Uncertainty& uncertainty) {
  const std::optional<Stop> stop = problem.control.interruption();
  if (!stop || decision.converged) return finding_of(decision, problem, uncertainty);
  const std::string ended =
      stop == Stop::TimeLimit ? "the search ran out of time" : "the search was cancelled";
  return decision.cause == Cause::WeakFit
             ? ended + " before it had found a pose that fits; allow it more time"
             : ended + ", and as far as it got, " + finding_of(decision, problem, uncertainty);
}

}  // namespace pcl::concave
