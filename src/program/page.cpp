#include "program/page.h"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>

#include <algorithm>
#include <cmath>

#include "program/join_report.h"
#include "program/json.h"
#include "report/depiction.h"

namespace pcl::concave::program {

/// Made by page/embed.cmake. A page's body, its data and its script go between the parts of the frame, which
/// are empty without three.js.
extern const char* const kPageFrame[4];
extern const char* const kPairPage[2];
extern const char* const kJoinPage[2];

namespace {

/// Colours reach to this many times the RMS residual. The last value of a byte stands for anything farther.
constexpr double kColouredDeviations = 4, kFarLevel = 255;

template <class Value>
std::string base64(const std::vector<Value>& values) {
  namespace iterators = boost::archive::iterators;
  using Letters = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  const auto* bytes = reinterpret_cast<const char*>(values.data());
  return {Letters(bytes), Letters(bytes + values.size() * sizeof(Value))};
}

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

Json shape_data(const DepictedCloud& cloud) {
  std::vector<std::int8_t> normals;
  for (const float part : cloud.normals)
    normals.push_back(static_cast<std::int8_t>(std::isfinite(part) ? INT8_MAX * part : 0));
  return {{"centre", cloud.centre},
          {"radius", cloud.radius},
          {"offsets", base64(cloud.offsets)},
          {"normals", base64(normals)}};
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

/// With no '<' and nothing but ASCII in it, so that no name can end the element that it stands in.
std::string as_script_text(const Json& data) {
  std::string text;
  for (const char letter : data.dump(-1, ' ', true, Json::error_handler_t::replace)) {
    if (letter == '<') {
      text += "\\u003c";
    } else {
      text += letter;
    }
  }
  return text;
}

std::string framed(const char* const* page, const Json& data) {
  return std::string(kPageFrame[0]) + page[0] + kPageFrame[1] + as_script_text(data) + kPageFrame[2] +
         page[1] + kPageFrame[3];
}

}  // namespace

bool is_page(const io::Path& path) {
  return io::extension_of(path) == ".html" || io::extension_of(path) == ".htm";
}

void check_page_support() {
  if (*kPageFrame[0] == 0)
    io::reject(
        "an HTML plot needs three.js, and this build is without it: install libjs-three and build again");
}

std::string html_page(const Input& source, const Input& target, const std::string& report, int threads) {
  check_page_support();
  Json data = {{"report", Json::parse(report)}};
  const Depiction depiction =
      depict(source.geometry.view(), target.geometry.view(), poses_in(data["report"]), threads);
  // Exact copies would have their rounding shown as error.
  const double reach = std::max({kColouredDeviations * data["report"].at("rmse").get<double>(),
                                 1e-5 * depiction.target.radius, 1e-300});
  data["source"] = cloud_data(source, depiction.source);
  data["target"] = cloud_data(target, depiction.target);
  data["measured"] = depiction.of_target ? "target" : "source";
  data["reach"] = reach;
  for (const std::vector<float>& residuals : depiction.residuals) {
    std::vector<std::uint8_t> levels;
    for (const float residual : residuals)
      levels.push_back(static_cast<std::uint8_t>(std::fmin(kFarLevel, kFarLevel * residual / reach)));
    data["residuals"].push_back(base64(levels));
  }
  return framed(kPairPage, data);
}

std::string html_page(const NamedJoin& join, const io::Codecs& codecs) {
  const JoinInputs& scans = join.inputs;
  JoinResult result = join.result;
  // Keeps the page to about ten megabytes.
  constexpr std::size_t kMostPoints = 400'000;
  check_page_support();
  const auto is_unused = [](const JoinLink& link) { return !link.used; };
  result.links.erase(std::remove_if(result.links.begin(), result.links.end(), is_unused), result.links.end());
  Json data = {{"report", Json::parse(json_report({result, scans, join.crs}))},
               {"groups", members_of_groups(result)}};
  for (std::size_t at = 0; at < scans.size(); ++at) {
    data["names"].push_back(io::Path(scans[at].label()).filename().string());
    Json& cloud = data["clouds"].emplace_back();
    if (result.scans[at].usable)
      cloud = shape_data(depict(io::FileGeometry(scans[at].table(codecs, io::Need::Matching)).view(),
                                1 + kMostPoints / scans.size()));
  }
  return framed(kJoinPage, data);
}

}  // namespace pcl::concave::program
