#include "io/coordinate_system.h"

#include <algorithm>

#include "io/las_layout.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

constexpr double kFoot = 0.3048, kSurveyFoot = 1200 / 3937.0;

/// The second value in the last node of one of these names, as in UNIT["metre",1] or
/// AUTHORITY["EPSG","2154"].
double last_value_in(std::string_view text, std::initializer_list<std::string_view> nodes) {
  std::size_t last = 0;
  for (const std::string_view node : nodes) last = std::max(last, text.rfind(node) + 1);
  const std::size_t name_end = last == 0 ? std::string_view::npos : text.find("\",", last);
  if (name_end == std::string_view::npos) return 0;
  text.remove_prefix(std::min(text.size(), text.find_first_not_of("\", ", name_end)));
  return parse_number(text.substr(0, text.find_first_of("\",]"))).value_or(0);
}

/// The numbers that define a projection, in rising order. ESRI and the OGC name and order them differently,
/// and either may leave out those that are zero or one.
std::vector<double> defining_numbers(std::string_view text) {
  std::vector<double> numbers;
  if (text.find("PARAMETER[") == std::string_view::npos) return numbers;
  for (const std::string_view node : {"PARAMETER[", "SPHEROID[", "ELLIPSOID["}) {
    for (std::size_t at = 0; (at = text.find(node, at)) != std::string_view::npos; ++at) {
      const double value = last_value_in(text.substr(at, text.find(']', at) + 1 - at), {node});
      if (std::isfinite(value) && value != 0 && value != 1) numbers.push_back(value);
    }
  }
  std::sort(numbers.begin(), numbers.end());
  return numbers;
}

/// The two kinds of foot differ by two parts in a million, which no pair of scans shows.
bool are_other_units(double one, double other) {
  return one > 0 && other > 0 && std::abs(one / other - 1) > 1e-4;
}

std::string unit_name(double metres) {
  if (!are_other_units(metres, 1)) return "metres";
  return are_other_units(metres, kFoot) ? "units of " + number_text(metres) + " m" : "feet";
}

}  // namespace

std::vector<LasRecord> records_of_wkt(const std::string& wkt) {
  if (wkt.empty()) return {};
  return {{las::kProjectionUser, las::kWktId, "OGC WKT", wkt + '\0'}};
}

std::string wkt_of(const std::vector<LasRecord>& records) {
  for (const LasRecord& record : records) {
    if (record.id == las::kWktId) return las::padded_text(record.data);
  }
  return "";
}

CoordinateSystem::CoordinateSystem(const std::vector<LasRecord>& records) {
  for (const LasRecord& record : records) {
    if (record.id == las::kGeoKeysId) read_geo_keys(record.data);
  }
  for (const LasRecord& record : records) {
    if (record.id == las::kWktId) read_wkt(record.data);
  }
}

void CoordinateSystem::read_wkt(std::string_view text) {
  const auto has = [&](const char* word) { return text.find(word) != std::string_view::npos; };
  const std::size_t projected = std::min(text.find("PROJCS["), text.find("PROJCRS["));
  const std::size_t vertical =
      std::min({text.find("VERT_CS["), text.find("VERTCS["), text.find("VERTCRS["), text.size()});
  if (vertical < text.size()) height_unit = last_value_in(text.substr(vertical), {"UNIT["});
  if (projected > vertical) {
    is_geographic = is_geographic || has("GEOGCS") || has("GEOGCRS") || has("ellipsoidal");
    return;
  }
  const std::string_view horizontal = text.substr(projected, vertical - projected);
  unit = last_value_in(horizontal, {"UNIT["});
  // The system's own code comes after its unit, which closes with two brackets if that has a code too.
  const std::size_t unit_end = std::min(
      horizontal.size(), horizontal.find("]],", std::min(horizontal.size(), horizontal.rfind("UNIT["))));
  const double own_code = last_value_in(horizontal.substr(unit_end), {"AUTHORITY[", "ID["});
  code = own_code > 0 && own_code < UINT32_MAX ? static_cast<std::size_t>(own_code) : 0;
  parameters = defining_numbers(horizontal);
  const std::size_t first = std::min(horizontal.size(), horizontal.find('"') + 1);
  name = horizontal.substr(first, horizontal.find('"', first) - first);
}

void CoordinateSystem::read_geo_keys(std::string_view bytes) {
  constexpr double kModelKey = 1024, kSystemKey = 3072, kUnitKey = 3076, kHeightUnitKey = 4099;
  constexpr double kGeographicModel = 2, kUserDefined = 32767;
  const auto metres_in = [](double named) {
    return named == 9001 ? 1 : named == 9002 ? kFoot : named == 9003 ? kSurveyFoot : 0;
  };
  // After a header, the keys come in fours of words: the key, a place, a count and the value.
  for (std::size_t at = 8; at + 8 <= bytes.size(); at += 8) {
    const double key = las::kWord.load(&bytes[at]), value = las::kWord.load(&bytes[at + 6]);
    if (key == kModelKey) is_geographic = value == kGeographicModel;
    if (key == kSystemKey && value != kUserDefined) code = static_cast<std::size_t>(value);
    if (key == kUnitKey) unit = metres_in(value);
    if (key == kHeightUnitKey) height_unit = metres_in(value);
  }
}

std::string CoordinateSystem::label() const {
  if (code == 0) return name;
  return name + (name.empty() ? "" : ", ") + "EPSG:" + std::to_string(code);
}

std::string CoordinateSystem::unit_symbol() const {
  if (unit == 0) return "";
  return !are_other_units(unit, 1) ? "m" : !are_other_units(unit, kFoot) ? "ft" : "";
}

Warnings CoordinateSystem::doubts() const {
  if (!are_other_units(unit, height_unit)) return {};
  return {"its coordinate system has x and y in " + unit_name(unit) + " but z in " + unit_name(height_unit) +
          ", which stretches its shape: convert them to one unit first"};
}

Warnings CoordinateSystem::differences_from(const CoordinateSystem& other) const {
  if (are_other_units(unit, other.unit))
    return {"the files differ in their units: one is in " + unit_name(unit) + ", and the other in " +
            unit_name(other.unit)};
  if (are_other_units(height_unit, other.height_unit))
    return {"the files differ in their units of height: one has " + unit_name(height_unit) +
            ", and the other " + unit_name(other.height_unit)};
  const bool by_code = code > 0 && other.code > 0;
  const auto are_close = [](double a, double b) { return std::abs(a - b) <= 1e-8 * std::abs(a); };
  const bool same_projection =
      !parameters.empty() && std::equal(parameters.begin(), parameters.end(), other.parameters.begin(),
                                        other.parameters.end(), are_close);
  if (by_code ? code == other.code
              : same_projection || name.empty() || other.name.empty() || name == other.name)
    return {};
  const auto named = [&](const CoordinateSystem& system) {
    return by_code ? "EPSG:" + std::to_string(system.code) : excerpt(system.name);
  };
  return {"the files have different coordinate systems, " + named(*this) + " and " + named(other) +
          ", and no rigid pose converts exactly between two projections"};
}

}  // namespace pcl::concave::io
