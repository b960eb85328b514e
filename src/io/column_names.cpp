#include "io/column_names.h"

#include <algorithm>

#include "io/column_layout.h"
#include "io/point_table.h"

namespace pcl::concave::io {
namespace {

/// Each list has a blank on both sides of every word.
constexpr std::string_view kFillers = " pos position point points coord coordinate m mm cm ft ";
constexpr std::string_view kSynonyms[] = {
    " easting east e ", " northing north n ",
    " height elevation elev el altitude alt depth level rl h ht hgt up u "};
/// What a column is, if it is no coordinate.
constexpr std::string_view kAttributes =
    " intensity i reflectance id index number no label class classification code name type weight w time t "
    "timestamp frame r g b red green blue rgb normal nx ny nz error err sd std sigma rms vel velocity acc "
    "speed "
    "size radius angle theta range value score confidence quality ";

bool is_among(std::string_view word, std::string_view list) {
  return list.find(std::string(" ").append(word).append(" ")) != std::string_view::npos;
}

/// What a name says. Units and prefixes are left out: "X (m)", "//X", "position.x".
struct Meaning {
  /// From the surest down: "Position Z", "Height", "Z_NAVD88", "Ortho height".
  enum Rank { Letter, Synonym, QualifiedLetter, QualifiedSynonym, None };

  explicit Meaning(std::string_view name) {
    std::string plain = lower_case(name.substr(0, name.find_first_of("([")));
    for (int at = 0; at < 3; ++at) {
      if (plain == "points:" + std::to_string(at)) plain = kAxisNames[at];
    }
    std::replace_if(
        plain.begin(), plain.end(), [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
    Words words;
    split_words(plain, words);
    words.erase(
        std::remove_if(words.begin(), words.end(), [](auto word) { return is_among(word, kFillers); }),
        words.end());
    is_attribute =
        std::any_of(words.begin(), words.end(), [](auto word) { return is_among(word, kAttributes); });
    for (int at = 0; at < 3 && !is_attribute; ++at) {
      for (const std::string_view word : words) {
        // TUM's trajectories call a translation tx, ty and tz.
        const bool is_letter = word == kAxisNames[at] || word == std::string("t") + kAxisNames[at];
        if (!is_letter && !is_among(word, kSynonyms[at])) continue;
        const bool is_qualified = words.size() > 1 || (is_letter && word.size() > 1);
        const auto own =
            static_cast<Rank>((is_letter ? Letter : Synonym) + (is_qualified ? QualifiedLetter : 0));
        if (own < rank) rank = own, axis = at;
      }
    }
  }

  int axis = -1;
  Rank rank = None;
  bool is_attribute = false;
};

}  // namespace

NamedAxes axes_by_name(const std::vector<std::string>& names, const std::vector<bool>& holds_numbers) {
  const std::vector<Meaning> meanings(names.begin(), names.end());
  NamedAxes found;
  auto& [x, y, z] = found.columns;
  for (int axis = 0; axis < 3; ++axis) {
    int& best = found.columns[axis];
    int rival = -1;
    for (int column = 0; column < static_cast<int>(names.size()); ++column) {
      const Meaning& meaning = meanings[column];
      if (meaning.axis != axis || (meaning.rank != Meaning::Letter && !holds_numbers[column])) continue;
      if (best >= 0) found.is_obvious = false;
      if (best >= 0 && meaning.rank == meanings[best].rank) rival = column;
      if (best < 0 || meaning.rank < meanings[best].rank) best = column, rival = -1;
    }
    if (rival >= 0)
      found.ambiguity =
          excerpt(names[best]) + " and " + excerpt(names[rival]) + " could each be " + kAxisNames[axis];
  }
  const auto is_named = [&](int column, const char* letter) {
    return column >= 0 && lower_case(names[column]) == letter;
  };
  if (is_named(x, "x") && is_named(y, "y") && is_named(z, "z")) found.is_obvious = true;
  if (x < 0 || y < 0 || z >= 0) return found;

  const int next = std::max(x, y) + 1;
  if (next == static_cast<int>(names.size()) || !holds_numbers[next] || meanings[next].is_attribute)
    return found;
  // What follows a surveyor's easting and northing is a height, in whatever language.
  if (meanings[x].rank == Meaning::Synonym) {
    z = next;
    found.is_obvious = false;
  } else {
    found.ambiguity = excerpt(names[next]) + " could be z, or a value of points in a plane";
  }
  return found;
}

AxisColumns chosen_axes(std::string_view choice, const std::vector<std::string>& names, std::size_t columns) {
  Words words;
  split_cells(choice, ',', words);
  if (words.size() != 2 && words.size() != 3)
    reject("--columns takes two or three columns, not ", excerpt(choice));
  AxisColumns axes = {-1, -1, -1};
  for (std::size_t axis = 0; axis < words.size(); ++axis) {
    const auto named = std::find_if(names.begin(), names.end(), [&](const std::string& name) {
      return lower_case(name) == lower_case(words[axis]);
    });
    const std::size_t column =
        named != names.end() ? named - names.begin() : parse_count(words[axis]).value_or(0) - 1;
    if (column >= columns)
      reject("--columns names ", excerpt(words[axis]), ", which is none of its ", columns, " columns");
    if (std::count(axes.begin(), axes.end(), static_cast<int>(column)) > 0)
      reject("--columns names ", excerpt(words[axis]), " twice");
    axes[axis] = static_cast<int>(column);
  }
  return axes;
}

}  // namespace pcl::concave::io
