#include "io/side_files.h"

#include <algorithm>

#include "io/column_layout.h"
#include "io/formats.h"
#include "io/poses.h"
#include "io/vector_fields.h"

namespace pcl::concave::io {
namespace {

/// Headers, and enough rows to know a text by.
constexpr std::size_t kStartOfFile = 1U << 16U;

bool holds_rigid_poses(std::string_view text) {
  // A multiple of the rows that a pose takes in any form.
  constexpr std::size_t kRowsTried = 60;
  LineReader lines(text);
  std::size_t rows = 0;
  while (const auto line = rows < kRowsTried ? lines.next() : std::nullopt)
    rows += !is_comment(*line) && has_numbers(*line) ? 1 : 0;
  try {
    const std::vector<Transform> poses =
        parse_poses(text.substr(0, text.size() - lines.rest().size()), "").transforms;
    return std::all_of(poses.begin(), poses.end(),
                       [](const Transform& pose) { return as_pose(pose).linear().isUnitary(0.01); });
  } catch (const std::invalid_argument&) {
    return false;
  }
}

/// Whether a header is that of a table of stations or cameras.
bool names_a_rotation(std::string_view header) {
  const std::string names = lower_case(header);
  const auto has = [&](const char* name) { return names.find(name) != std::string::npos; };
  return (has("qx") && has("qw")) || (has("omega") && has("kappa"));
}

bool is_for_any_text(const Path& path) {
  constexpr std::string_view kExtensions[] = {".txt", ".csv", ".tsv", ".asc"};
  return std::count(std::begin(kExtensions), std::end(kExtensions), extension_of(path)) > 0;
}

/// Why a file of text is no scan, or null if it may be one. An empty or damaged scan must still be reported,
/// so a short table is passed over only if it is `unlike_the_scans` in its format.
const char* why_no_scan(const Path& path, std::string_view bytes, bool unlike_the_scans) {
  constexpr std::ptrdiff_t kFewRows = 50;
  if (!is_for_any_text(path)) return nullptr;
  std::string storage;
  const std::string_view text = decode_text(bytes.substr(0, kStartOfFile), storage);
  if (holds_rigid_poses(text) || names_a_rotation(text.substr(0, text.find('\n')))) return "it holds poses";
  const bool is_notes = lower_case(path.stem().string()).rfind("readme", 0) == 0;
  if (is_notes || (is_text(text) && !has_rows_of_numbers(text))) return "it holds no rows of points";
  return unlike_the_scans && std::count(text.begin(), text.end(), '\n') < kFewRows
             ? "it is a short table among scans of another format"
             : nullptr;
}

/// The extension of the file that is largest, if that is dense.
std::optional<std::string> format_of_scans(const std::vector<ScanFile>& scans) {
  std::uintmax_t most = kStartOfFile;
  std::optional<std::string> extension;
  for (const ScanFile& scan : scans) {
    std::error_code error;
    if (const auto size = std::filesystem::file_size(scan.path, error); !error && size > most)
      most = size, extension = extension_of(scan.path);
  }
  return extension;
}

/// Whether a header may name the field `scan`. It spares reading all files whole.
bool may_be_model(std::string_view bytes) {
  bytes = bytes.substr(0, kStartOfFile);
  const auto is_edge = [&](std::size_t at) {
    return at >= bytes.size() ||
           (std::isalnum(static_cast<unsigned char>(bytes[at])) == 0 && bytes[at] != '_');
  };
  for (std::size_t at = 0; (at = bytes.find("scan", at)) != std::string_view::npos; ++at) {
    if (is_edge(at + 4)) return true;
  }
  return false;
}

/// What no rigid motion changes about some points.
struct Fingerprint {
  void add(const Eigen::Vector3d& point) {
    if (!point.allFinite()) return;
    const Eigen::Vector3d before = point - mean;
    mean += before / static_cast<double>(++count);
    squares += before.dot(point - mean);
  }
  /// A model's coordinates are rounded.
  bool matches(const Fingerprint& other) const {
    return count > 0 && count == other.count && std::abs(squares - other.squares) <= 1e-5 * squares;
  }

  std::size_t count = 0;
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  double squares = 0;
};

/// Without a header, the numbers of the scans are a column that counts up.
void name_scan_numbers(PointTable& table) {
  for (int field = 0; !table.has_names && table.size > 0 && field < static_cast<int>(table.fields.size());
       ++field) {
    double before = 0;
    const auto counts_on = [&](double value) { return value >= std::exchange(before, value); };
    if (table.is_axis(field) || !table.all_of(table.fields[field], counts_on) ||
        before == table.load(0, field))
      continue;
    table.fields[field].name = "scan";
    return;
  }
}

/// Of each of the scans that were merged into the file. None if it cannot be read.
std::vector<Fingerprint> fingerprints_of(const ScanFile& scan, const Codecs& codecs) {
  try {
    PointTable table = scan.read(codecs, Need::Matching);
    name_scan_numbers(table);
    const std::vector<double> xyz = table.coordinates();
    std::vector<Fingerprint> parts(count_merged_scans(table).value_or(1));
    const int field = parts.size() > 1 ? table.find("scan") : -1;
    for (std::size_t point = 0; point < table.size; ++point)
      parts[field < 0 ? 0 : static_cast<std::size_t>(table.load(point, field))].add(
          Eigen::Vector3d(&xyz[3 * point]));
    return parts;
  } catch (const std::invalid_argument&) {
    return {};
  }
}

/// For each file, whether it was merged from scans of which one is among the others.
std::vector<bool> find_models(const std::vector<ScanFile>& scans, const std::vector<bool>& suspects,
                              const Codecs& codecs) {
  std::vector<std::optional<std::vector<Fingerprint>>> known(scans.size());
  const auto parts_of = [&](std::size_t at) -> const std::vector<Fingerprint>& {
    if (!known[at]) known[at] = fingerprints_of(scans[at], codecs);
    return *known[at];
  };
  std::vector<bool> models(scans.size());
  for (std::size_t at = 0; at < scans.size(); ++at) {
    for (std::size_t other = 0;
         suspects[at] && parts_of(at).size() > 1 && !models[at] && other < scans.size(); ++other) {
      models[at] = parts_of(other).size() == 1 &&
                   std::any_of(parts_of(at).begin(), parts_of(at).end(), [&](const Fingerprint& part) {
                     return part.matches(parts_of(other).front());
                   });
    }
  }
  return models;
}

}  // namespace

Warnings drop_side_files(std::vector<ScanFile>& scans, const Codecs& codecs) {
  std::vector<const char*> reasons(scans.size());
  std::vector<bool> suspects(scans.size());
  const std::optional<std::string> usual = format_of_scans(scans);
  for (std::size_t at = 0; at < scans.size(); ++at) {
    try {
      read_bytes(scans[at].path, [&](std::string_view bytes) {
        reasons[at] = why_no_scan(scans[at].path, bytes, usual && *usual != extension_of(scans[at].path));
        // E57 has its header at the end, and PTS has none.
        suspects[at] = !scans[at].index &&
                       (is_e57(bytes) || extension_of(scans[at].path) == ".pts" || may_be_model(bytes));
      });
    } catch (const std::invalid_argument&) {  // The join says why it cannot be read.
    }
  }
  const std::vector<bool> models = find_models(scans, suspects, codecs);
  Warnings warnings;
  const std::vector<ScanFile> all = std::exchange(scans, {});
  for (std::size_t at = 0; at < all.size(); ++at) {
    const char* reason = models[at] ? "it was merged from scans in its folder" : reasons[at];
    if (reason == nullptr) {
      scans.push_back(all[at]);
    } else {
      warnings.push_back(all[at].path.string() + ": it is left out, since " + reason);
    }
  }
  return warnings;
}

std::optional<std::size_t> count_merged_scans(const PointTable& table) {
  constexpr double kMostScans = 1e6;
  const int field = table.find("scan");
  double last = 0;
  const auto is_number = [&](double value) {
    last = std::max(last, value);
    return value >= 0 && value < kMostScans && value == std::floor(value);
  };
  if (field < 0 || table.fields[field].count != 1 || !table.all_of(table.fields[field], is_number))
    return std::nullopt;
  return static_cast<std::size_t>(last) + 1;
}

}  // namespace pcl::concave::io
