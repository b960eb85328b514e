#include "io/markups.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <iomanip>

#include "io/column_layout.h"

namespace pcl::concave::io {
namespace {

using Document = nlohmann::ordered_json;
using Position = std::array<double, 3>;
constexpr std::size_t kLabel = 3;

PointTable table_of_landmarks(Format format, std::string_view text) {
  PointTable table = table_with_axes(format, kDouble);
  table.add_field("label", kDouble);
  table.native.bytes = text;
  table.native.description = "the landmarks' descriptions and how Slicer shows them";
  return table;
}

/// Between RAS and LPS, either way.
Position turned(Position position, bool is_ras) {
  if (is_ras) position = {0 - position[0], 0 - position[1], position[2]};
  return position;
}

/// Old files have numbers for the names.
bool names_ras(std::string_view system) {
  if (system == "RAS" || system == "0") return true;
  if (system != "LPS" && system != "1")
    reject("the coordinate system ", excerpt(system), " is neither LPS nor RAS");
  return false;
}

void add_landmark(const Position& position, const std::string& label, PointTable& table) {
  if (!label.empty()) table.labels[{table.size, kLabel}] = label;
  table.add_point({position[0], position[1], position[2], NAN});
}

Position landmark_at(const PointTable& table, std::size_t point) {
  return {table.load(point, table.axes[0]), table.load(point, table.axes[1]),
          table.axes[2] < 0 ? 0 : table.load(point, table.axes[2])};
}

bool is_placed(const Position& position) {
  return std::isfinite(position[0] + position[1] + position[2]);
}

/// From the column "label" or "name", or else the points' numbers.
std::vector<std::string> labels_of(const PointTable& table, Warnings& warnings) {
  const int field = table.find("label") >= 0 ? table.find("label") : table.find("name");
  if (table.fields.size() > (table.axes[2] < 0 ? 2U : 3U) + (field >= 0 ? 1 : 0))
    warnings.emplace_back("a list of landmarks holds only labels, so it lacks the other fields");
  std::vector<std::string> labels;
  for (std::size_t point = 0; point < table.size; ++point) {
    const auto text = table.labels.find({point, field});
    const double number = field >= 0 ? table.load(point, field) : NAN;
    labels.push_back(text != table.labels.end() ? text->second
                     : std::isfinite(number)    ? number_text(number)
                                                : std::to_string(point + 1));
  }
  return labels;
}

/// Hands each landmark's cells to `take`, with whether it is in RAS and has been placed.
void for_each_fiducial(std::string_view text, const std::function<void(const Words&, bool, bool)>& take) {
  // Slicer 5 adds a status, which its header does not name.
  constexpr std::size_t kStatus = 14;
  bool is_ras = true;
  Words cells;
  for (LineReader lines(text); const auto line = next_row(lines);) {
    if (trim(*line).empty()) continue;
    if (line->front() == '#') {
      const std::string_view value = line->substr(line->find('=') + 1),
                             name = trim(value.substr(0, value.find(',')));
      if (line->find("CoordinateSystem") != std::string_view::npos) is_ras = names_ras(name);
      continue;
    }
    split_cells(*line, ',', cells);
    const auto is_number = [](std::string_view cell) { return parse_number(cell).has_value(); };
    if (cells.size() < 4 || !std::all_of(cells.begin() + 1, cells.begin() + 4, is_number))
      reject("line ", lines.line(), ": expected an id, and then x, y and z");
    take(cells, is_ras, cells.size() <= kStatus || cells[kStatus] == "2");
  }
}

/// Hands each control point of each markup to `take`, in the same way.
void for_each_control_point(Document& document, const std::function<void(Document&, bool, bool)>& take) try {
  for (Document& markup : document.at("markups")) {
    const bool is_ras = names_ras(markup.value("coordinateSystem", "LPS"));
    if (!markup.contains("controlPoints")) continue;
    for (Document& point : markup["controlPoints"])
      take(point, is_ras,
           point.contains("position") && point.value("positionStatus", "defined") == "defined");
  }
} catch (const Document::exception& error) {
  reject("the only JSON that is read is Slicer's markups, which this is not: ", error.what());
}

}  // namespace

PointTable parse_fcsv(std::string_view text) {
  constexpr std::size_t kLabelCell = 11;
  PointTable table = table_of_landmarks(Format::Fcsv, text);
  for_each_fiducial(text, [&](const Words& cells, bool is_ras, bool placed) {
    const auto number = [&](std::size_t cell) { return placed ? *parse_number(cells[cell]) : NAN; };
    add_landmark(turned({number(1), number(2), number(3)}, is_ras),
                 cells.size() > kLabelCell ? text_of(cells[kLabelCell]) : "", table);
  });
  return table;
}

PointTable parse_markups_json(std::string_view text) {
  Document document = Document::parse(text, nullptr, false);
  PointTable table = table_of_landmarks(Format::Markups, text);
  for_each_control_point(document, [&](const Document& point, bool is_ras, bool placed) {
    add_landmark(placed ? turned(point["position"].get<Position>(), is_ras) : Position{NAN, NAN, NAN},
                 point.value("label", ""), table);
  });
  return table;
}

void write_fcsv(const PointTable& table, std::ostream& out, Warnings& warnings) {
  const auto write = [&](const Position& position) {
    out << number_text(position[0]) << ',' << number_text(position[1]) << ',' << number_text(position[2]);
  };
  if (table.format == Format::Fcsv) {
    const std::string_view text = table.native.bytes;
    const char* copied = text.data();
    std::size_t point = 0;
    for_each_fiducial(text, [&](const Words& cells, bool is_ras, bool placed) {
      const Position position = turned(landmark_at(table, point++), is_ras);
      if (!placed) return;
      out.write(copied, cells[1].data() - copied), write(position);
      copied = cells[3].data() + cells[3].size();
    });
    out.write(copied, text.data() + text.size() - copied);
    return;
  }
  out << "# Markups fiducial file version = 5.0\n# CoordinateSystem = LPS\n"
         "# columns = id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID\n";
  const std::vector<std::string> labels = labels_of(table, warnings);
  for (std::size_t point = 0; point < table.size; ++point) {
    const bool placed = is_placed(landmark_at(table, point));
    out << point + 1 << ',', write(placed ? landmark_at(table, point) : Position{});
    out << ",0,0,0,1,1,1,0,";
    labels[point].find_first_of(",\"\r\n") == std::string::npos ? out << labels[point]
                                                                : out << std::quoted(labels[point], '"', '"');
    out << ",,," << (placed ? 2 : 0) << ",0\n";
  }
}

void write_markups_json(const PointTable& table, std::ostream& out, Warnings& warnings) {
  Document document;
  if (table.format == Format::Markups) {
    document = Document::parse(table.native.bytes);
    std::size_t index = 0;
    for_each_control_point(document, [&](Document& point, bool is_ras, bool placed) {
      const Position position = turned(landmark_at(table, index++), is_ras);
      if (placed) point["position"] = position;
    });
  } else {
    Document points = Document::array();
    for (const std::string& label : labels_of(table, warnings)) {
      const Position position = landmark_at(table, points.size());
      points.push_back({{"id", std::to_string(points.size() + 1)},
                        {"label", label},
                        {"position", is_placed(position) ? position : Position{}},
                        {"positionStatus", is_placed(position) ? "defined" : "undefined"}});
    }
    document["@schema"] =
        "https://raw.githubusercontent.com/Slicer/Slicer/main/Modules/Loadable/Markups/Resources/Schema/"
        "markups-schema-v1.0.0.json#";
    document["markups"].push_back(
        {{"type", "Fiducial"}, {"coordinateSystem", "LPS"}, {"controlPoints", points}});
  }
  out << document.dump(2, ' ', false, Document::error_handler_t::replace) << '\n';
}

}  // namespace pcl::concave::io
