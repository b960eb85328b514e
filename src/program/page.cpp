#include "program/page.h"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>

#include <cmath>

#include "program/page_data.h"

namespace pcl::concave::program {

/// Made by page/embed.cmake. A page's body, its data and its script go between the parts of the frame, which
/// are empty without three.js.
extern const char* const kPageFrame[4];

namespace {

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

}  // namespace

bool is_page(const io::Path& path) {
  return io::extension_of(path) == ".html" || io::extension_of(path) == ".htm";
}

void check_page_support() {
  if (*kPageFrame[0] == 0)
    io::reject(
        "an HTML plot needs three.js, and this build is without it: install libjs-three and build again");
}

std::string base64(const char* bytes, std::size_t count) {
  namespace iterators = boost::archive::iterators;
  using Letters = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  return {Letters(bytes), Letters(bytes + count)};
}

Json shape_data(const DepictedCloud& cloud) {
  std::vector<std::int8_t> normals;
  for (const float part : cloud.normals)
    normals.push_back(static_cast<std::int8_t>(std::isfinite(part) ? INT8_MAX * part : 0));
  return {{"centre", cloud.centre},
          {"radius", cloud.radius},
          {"offsets", base64(cloud.offsets)},
          {"normals", base64(normals)},
          {"corners", base64(cloud.corners)}};
}

std::string framed(const char* const* page, const Json& data) {
  return std::string(kPageFrame[0]) + page[0] + kPageFrame[1] + as_script_text(data) + kPageFrame[2] +
         page[1] + kPageFrame[3];
}

}  // namespace pcl::concave::program
