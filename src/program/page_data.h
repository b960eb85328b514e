// How a page gets its data.

#pragma once

#include "program/json.h"
#include "report/depiction.h"

namespace pcl::concave::program {

/// Made by page/embed.cmake: the body and the script of each page.
extern const char* const kPairPage[2];
extern const char* const kJoinPage[2];

std::string base64(const char* bytes, std::size_t count);
template <class Value>
std::string base64(const std::vector<Value>& values) {
  return base64(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Value));
}

Json shape_data(const DepictedCloud& cloud);

/// The whole file.
std::string framed(const char* const* page, const Json& data);

}  // namespace pcl::concave::program
