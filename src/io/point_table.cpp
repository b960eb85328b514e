#include "io/point_table.h"

#include <pcl/concave/register_clouds.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

#include "io/huge_pages.h"
#include "io/text_scanner.h"

namespace pcl::concave::io {
namespace {

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "binary records are kept in little-endian order");

/// Calls `action` with a zero of the C++ type that `type` names.
template <class Action>
auto with_type(const ScalarType& type, const Action& action) {
  if (type.kind == 'F') return type.size == 4 ? action(0.0F) : action(0.0);
  const bool is_signed = type.kind == 'I';
  if (type.size == 1) return is_signed ? action(std::int8_t{}) : action(std::uint8_t{});
  if (type.size == 2) return is_signed ? action(std::int16_t{}) : action(std::uint16_t{});
  if (type.size == 4) return is_signed ? action(std::int32_t{}) : action(std::uint32_t{});
  return is_signed ? action(std::int64_t{}) : action(std::uint64_t{});
}

}  // namespace

bool ScalarType::valid() const {
  if (kind == 'F') return size == 4 || size == 8;
  return (kind == 'I' || kind == 'U') && (size == 1 || size == 2 || size == 4 || size == 8);
}

double ScalarType::load(const char* bytes) const {
  return with_type(*this, [&](auto value) {
    std::memcpy(&value, bytes, sizeof value);
    return static_cast<double>(value);
  });
}

void ScalarType::store(double value, char* bytes) const {
  with_type(*this, [&](auto stored) {
    using Type = decltype(stored);
    using Limits = std::numeric_limits<Type>;
    if constexpr (Limits::is_integer) {
      const double highest = std::nextafter(static_cast<double>(Limits::max()) + 1, 0);
      stored = static_cast<Type>(
          std::fmin(highest, std::fmax(static_cast<double>(Limits::min()), std::round(value))));
    } else {
      stored = static_cast<Type>(value);
    }
    std::memcpy(bytes, &stored, sizeof stored);
  });
}

void ScalarType::append(double value, std::string& bytes) const {
  bytes.resize(bytes.size() + size);
  store(value, &bytes[bytes.size() - size]);
}

bool ScalarType::parse(std::string_view text, char* bytes) const {
  const bool exact = with_type(*this, [&](auto value) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    std::memcpy(bytes, &value, sizeof value);
    return error == std::errc() && end == text.data() + text.size();
  });
  if (exact) return true;
  const std::optional<double> value = parse_number(text);  // Forms such as "+1" and "255.0".
  if (value) store(*value, bytes);
  return value && (kind == 'F' || load(bytes) == *value);
}

std::string ScalarType::format(const char* bytes) const {
  return with_type(*this, [&](auto value) {
    std::memcpy(&value, bytes, sizeof value);
    char text[32];
    return std::string(text, std::to_chars(text, text + sizeof text, value).ptr);
  });
}

void PointTable::add_field(std::string name, ScalarType type, std::size_t count) {
  fields.push_back({std::move(name), type, count, stride});
  stride += type.size * count;
}

void PointTable::append_fields(const Names& names, ScalarType type) {
  std::vector<FieldChange> changes = layout();
  for (const char* name : names) changes.push_back({name, type});
  rearrange(changes);
}

void PointTable::add_point(const std::vector<double>& values) {
  check_point_limit(size + 1);
  records.resize(++size * stride);
  for (std::size_t field = 0; field < std::min(values.size(), fields.size()); ++field)
    store(size - 1, static_cast<int>(field), values[field]);
}

int PointTable::find(std::string_view name) const {
  for (std::size_t index = 0; index < fields.size(); ++index) {
    if (!is_axis(static_cast<int>(index)) && lower_case(fields[index].name) == name)
      return static_cast<int>(index);
  }
  return -1;
}

std::optional<Triple> PointTable::find(const Names& names) const {
  const Triple found = {find(names[0]), find(names[1]), find(names[2])};
  const auto is_single = [&](int field) { return field >= 0 && fields[field].count == 1; };
  return std::all_of(found.begin(), found.end(), is_single) ? std::optional(found) : std::nullopt;
}

void PointTable::find_axes() {
  axes = {-1, -1, -1};
  axes = {find("x"), find("y"), find("z")};
  if (axes[0] < 0 || axes[1] < 0) reject("the header declares no x and y fields");
  for (const int axis : axes) {
    if (axis >= 0 && fields[axis].count != 1) reject("field ", fields[axis].name, " must hold one number");
  }
}

bool PointTable::all_of(const Field& field, const std::function<bool(double)>& test) const {
  for (std::size_t point = 0; point < size; ++point) {
    for (std::size_t n = 0; n < field.count; ++n) {
      if (!test(field.type.load(at(point, field) + n * field.type.size))) return false;
    }
  }
  return true;
}

std::vector<FieldChange> PointTable::layout() const {
  std::vector<FieldChange> changes;
  for (const Field& field : fields) changes.push_back({field.name, field.type, field});
  return changes;
}

void PointTable::rearrange(const std::vector<FieldChange>& changes) {
  const std::vector<Field> old_fields = std::exchange(fields, {});
  const std::size_t old_stride = std::exchange(stride, 0);
  const Triple old_axes = axes;
  bool same_bytes = true;
  for (const auto& [name, type, from] : changes) {
    for (std::size_t axis = 0; axis < 3 && from; ++axis) {
      if (old_axes[axis] >= 0 && from->count == 1 && from->offset == old_fields[old_axes[axis]].offset)
        axes[axis] = static_cast<int>(fields.size());
    }
    same_bytes = same_bytes && from && from->offset == stride && from->type == type;
    add_field(name, type, from ? from->count : 1);
  }
  if (same_bytes && stride == old_stride) return;
  const std::vector<char> old_records = std::exchange(records, std::vector<char>(size * stride));
  for (std::size_t point = 0; point < size; ++point) {
    for (std::size_t index = 0; index < changes.size(); ++index) {
      const auto& [name, type, from] = changes[index];
      for (std::size_t n = 0; from && n < from->count; ++n) {
        const char* old = &old_records[point * old_stride + from->offset + n * from->type.size];
        char* bytes = at(point, fields[index]) + n * type.size;
        if (from->type == type) {
          std::memcpy(bytes, old, type.size);
        } else {
          type.store(from->type.load(old), bytes);
        }
      }
    }
  }
}

template <class Number>
std::vector<Number> PointTable::values_of(const std::vector<Field>& columns) const {
  const std::size_t width = columns.size();
  std::vector<Number> values;
  reserve_in_huge_pages(values, size * width);
  for (std::size_t first = 0; first < size; first += kPointsInCache) {
    const std::size_t end = std::min(size, first + kPointsInCache);
    values.resize(end * width);
    for (std::size_t column = 0; column < width; ++column) {
      if (columns[column].count == 0) continue;
      with_type(columns[column].type, [&](auto value) {
        for (std::size_t point = first; point < end; ++point) {
          std::memcpy(&value, at(point, columns[column]), sizeof value);
          values[point * width + column] = static_cast<Number>(value);
        }
      });
    }
  }
  return values;
}
template std::vector<float> PointTable::values_of(const std::vector<Field>&) const;
template std::vector<double> PointTable::values_of(const std::vector<Field>&) const;

std::vector<Field> PointTable::fields_at(const Triple& indices) const {
  std::vector<Field> found;
  for (const int index : indices) found.push_back(index < 0 ? Field{"", kDouble, 0} : fields[index]);
  return found;
}

std::vector<double> PointTable::coordinates() const {
  return values_of<double>(fields_at(axes));
}

std::vector<Triple> PointTable::normal_fields() const {
  std::vector<Triple> sets;
  for (const Names& names : {kPcdNormals, kPlyNormals, Names{"normalx", "normaly", "normalz"}}) {
    if (const std::optional<Triple> found = find(names)) sets.push_back(*found);
  }
  return sets;
}

PointTable table_with_axes(Format format, ScalarType type) {
  PointTable table;
  table.format = format;
  table.append_fields(kAxisNames, type);
  table.axes = {0, 1, 2};
  return table;
}

void refuse_surplus(std::string_view rest) {
  if (rest.find_first_not_of(std::string_view("\0\n\r \x1A", 5)) != std::string_view::npos)
    reject(rest.size(), " bytes follow all that the header declares: is its count too low?");
}

void check_point_limit(std::size_t count) {
  if (count > kMaxPoints) reject("the header promises ", count, " points; the limit is ", kMaxPoints);
}

}  // namespace pcl::concave::io
