#include <pcl/concave/deformation.h>

#include <algorithm>
#include <cmath>

#include "program/page.h"
#include "program/page_data.h"
#include "program/saved_join.h"

namespace pcl::concave::program {
namespace {

/// Three bytes for each point, stretched so that all but the darkest and the lightest hundredth can be told
/// apart. Empty if the cloud has no appearance.
std::vector<std::uint8_t> own_colours(const io::Appearance& appearance, const DepictedCloud& cloud) {
  if (appearance.values.empty()) return {};
  std::vector<float> values;
  for (const std::size_t point : cloud.origins) {
    for (int channel = 0; channel < 3; ++channel) {
      const float value = appearance.values[point * appearance.channels + channel % appearance.channels];
      values.push_back(std::isfinite(value) ? value : 0);
    }
  }
  std::vector<float> sorted = values;
  std::sort(sorted.begin(), sorted.end());
  const float black = sorted[sorted.size() / 100], white = sorted[sorted.size() * 99 / 100];
  std::vector<std::uint8_t> bytes;
  bytes.reserve(values.size());
  for (const float value : values)
    bytes.push_back(static_cast<std::uint8_t>(
        UINT8_MAX * std::fmax(0.0F, std::fmin(1.0F, (value - black) / (white - black)))));
  return bytes;
}

Json cloud_data(const Input& input, const DepictedCloud& cloud) {
  Json data = shape_data(cloud);
  data["name"] = input.name;
  data["colours"] = base64(own_colours(input.geometry.appearance, cloud));
  return data;
}

std::vector<Transform> poses_in(const Json& report) {
  std::vector<Transform> poses(1 + report.at("rivals").size());
  for (std::size_t pose = 0; pose < poses.size(); ++pose) {
    const Json& rows = pose == 0 ? report.at("transform") : report.at("rivals").at(pose - 1);
    for (std::size_t at = 0; at < poses[pose].size(); ++at) poses[pose][at] = rows.at(at / 4).at(at % 4);
  }
  return poses;
}

/// The source as it was given, and lines from some of its points to where they are bent, about the bent one's
/// centre.
void add_displacements(const Input& source, const Deformation& deformation, const DepictedCloud& bent,
                       Json& data) {
  constexpr std::size_t kUnbentPoints = 30'000, kLines = 600;
  data["unbent"] = shape_data(depict(source.geometry.view(), kUnbentPoints));
  const DepictedCloud few = depict(source.geometry.view(), kLines);
  std::vector<double> starts(few.offsets.size());
  for (std::size_t at = 0; at < starts.size(); ++at) starts[at] = few.centre[at % 3] + few.offsets[at];
  std::vector<double> ends = starts;
  deform(deformation, ends.data(), ends.size() / 3);
  std::vector<float> lines;
  for (std::size_t at = 0; at < 2 * starts.size(); ++at)
    lines.push_back(
        static_cast<float>((at % 6 < 3 ? starts : ends)[at / 6 * 3 + at % 3] - bent.centre[at % 3]));
  data["displacements"] = base64(lines);
}

}  // namespace

std::string pair_page(const Input& source, const Input& target, const std::string& report, int threads) {
  check_page_support();
  Json data = {{"report", Json::parse(report)}};
  const bool is_inspected = !data["report"]["distances"].is_null();
  const std::optional<Deformation> deformation = deformation_in(data["report"]);
  // The report has no fields for the rivals.
  if (deformation) data["report"]["rivals"] = Json::array();
  const std::optional<io::FileGeometry> bent =
      deformation ? std::optional(source.geometry.deformed(*deformation, threads)) : std::nullopt;
  const Depiction depiction = depict((bent ? *bent : source.geometry).view(), target.geometry.view(),
                                     poses_in(data["report"]), is_inspected, threads);
  data["source"] = cloud_data(source, depiction.source);
  if (deformation) add_displacements(source, *deformation, depiction.source, data);
  data["target"] = cloud_data(target, depiction.target);
  data["measured"] = depiction.of_target ? "target" : "source";
  for (const std::vector<float>& distances : depiction.distances)
    data["distances"].push_back(base64(distances));
  return framed(kPairPage, data);
}

}  // namespace pcl::concave::program
