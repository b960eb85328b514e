#include "cloud/preparation.h"

#include <algorithm>
#include <stdexcept>

#include "cloud/mesh.h"

namespace pcl::concave {
namespace {

// Thicknesses, as shares of the RMS radius.
/// A cloud is flat in z if only rounding can explain its thickness.
constexpr double kLevelThickness = 1e-6;
/// A tilted cloud is flat if no point is farther than this from its plane.
constexpr double kFlatThickness = 0.015;
constexpr double kLineThickness = 1e-3;
/// Squares of larger or smaller sizes would leave a double's range.
constexpr double kLargestSize = 1e100;

Cloud read_in_form(const CloudView& view, ReadCloud::Form& form) {
  if (form == ReadCloud::Form::Surface) {
    if (std::optional<Cloud> surface = sample_mesh(view)) return std::move(*surface);
    form = ReadCloud::Form::Points;
  }
  Cloud cloud = gather_cloud(view);
  if (form == ReadCloud::Form::WithStrays) return cloud;
  remove_strays(cloud);
  gather_hints(view, cloud);
  return cloud;
}

}  // namespace

ReadCloud::ReadCloud(const CloudView& view, Form wanted)
    : form(wanted), cloud(read_in_form(view, form)), spread(cloud.points), principal(spread.covariance) {
  const double radius = spread.radius();
  level = std::sqrt(spread.covariance(2, 2)) <= kLevelThickness * radius;
  collinear = std::sqrt(principal.variances(1)) <= kLineThickness * radius;
  flat = std::all_of(cloud.points.begin(), cloud.points.end(), [&](const Point& point) {
    return std::abs(principal.axes.col(2).dot(point - spread.centroid)) <= kFlatThickness * radius;
  });
}

void ReadCloud::check_size(const std::string& role) const {
  if (cloud.size() > 1 && !(spread.radius() < kLargestSize && spread.radius() > 1 / kLargestSize)) {
    throw std::invalid_argument("the " + role + "'s size is outside the range from 1e-100 to 1e100");
  }
}

Preparation::Preparation(const CloudView& view) {
  auto& [surface, points, with_strays] = forms;
  const auto read = [&](ReadCloud::Form form) { return std::make_shared<const ReadCloud>(view, form); };
  surface = read(ReadCloud::Form::Surface);
  points = surface->form == ReadCloud::Form::Points ? surface : read(ReadCloud::Form::Points);
  if (points->cloud.size() <= kWholeSetSize) with_strays = read(ReadCloud::Form::WithStrays);
}

void CloudReader::read(ReadCloud::Form form) {
  if (view_.prepared != nullptr) {
    prepared_ = view_.prepared->forms[static_cast<int>(form)].get();
  } else {
    own_.emplace(view_, form);
  }
}

std::shared_ptr<const Scan> CloudReader::as_source(const Frame& frame, int dimension) {
  if (prepared_ != nullptr)
    return std::make_shared<const Scan>(prepared_->cloud, prepared_->spread, frame, dimension);
  return std::make_shared<const Scan>(std::move(own_->cloud), own_->spread, frame, dimension);
}

std::shared_ptr<const Scan> CloudReader::as_target(const Frame& frame, int dimension, int shape_dimension) {
  if (prepared_ == nullptr) return as_source(frame, dimension);
  return view_.prepared->framed.get({prepared_->form, dimension, shape_dimension, frame.unit},
                                    prepared_->cloud, prepared_->spread, frame, dimension);
}

}  // namespace pcl::concave
