#include <algorithm>
#include <cmath>

#include "program/page.h"
#include "program/page_data.h"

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

}  // namespace

std::string pair_page(const Input& source, const Input& target, const std::string& report, int threads) {
  check_page_support();
  Json data = {{"report", Json::parse(report)}};
  const bool is_inspected = !data["report"]["distances"].is_null();
  const Depiction depiction =
      depict(source.geometry.view(), target.geometry.view(), poses_in(data["report"]), is_inspected, threads);
  data["source"] = cloud_data(source, depiction.source);
  data["target"] = cloud_data(target, depiction.target);
  data["measured"] = depiction.of_target ? "target" : "source";
  for (const std::vector<float>& distances : depiction.distances)
    data["distances"].push_back(base64(distances));
  return framed(kPairPage, data);
}

}  // namespace pcl::concave::program
