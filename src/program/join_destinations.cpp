#include "program/join_destinations.h"

#include <algorithm>
#include <set>

#include "io/formats.h"
#include "io/text_scanner.h"
#include "program/page.h"

namespace pcl::concave::program {
namespace {

namespace fs = std::filesystem;

std::vector<io::Path> moved_names(const JoinInputs& scans, const io::Codecs& codecs) {
  std::vector<io::Path> names;
  std::set<std::string> taken;
  for (const JoinInput& scan : scans) {
    const io::Path given = scan.held != nullptr ? io::Path(scan.held->name) : scan.file.path;
    std::string extension = given.extension().string();
    try {
      if (io::extension_of(given) != ".stl") io::check_output_format({}, given, codecs);
    } catch (const std::invalid_argument&) {
      extension = ".ply";
    }
    const std::string stem =
        given.stem().string() + (scan.file.index ? '_' + std::to_string(*scan.file.index) : "");
    std::string name = stem + extension;
    for (int number = 2; !taken.insert(io::lower_case(name)).second; ++number)
      name = std::string(stem).append("_").append(std::to_string(number)).append(extension);
    names.emplace_back(name);
  }
  return names;
}

/// Whether apart_from() is given such labels, one after another with dots between.
bool is_label(std::string_view text) {
  const std::size_t dot = text.find('.');
  if (dot != std::string_view::npos) return is_label(text.substr(0, dot)) && is_label(text.substr(dot + 1));
  return text == "partial" || (text.substr(0, 6) == "group_" && io::parse_count(text.substr(6)));
}

}  // namespace

JoinDestinations::JoinDestinations(const JoinArguments& arguments, const JoinInputs& scans,
                                   const io::Codecs& codecs)
    : output_(arguments.output) {
  for (const JoinInput& scan : scans) {
    if (const auto path = scan.held != nullptr ? scan.held->path : scan.file.path) inputs_.push_back(*path);
  }
  for (const auto& path : {arguments.poses, arguments.marks, arguments.control, arguments.keep, arguments.crs,
                           arguments.calibration}) {
    if (path) inputs_.push_back(*path);
  }
  for (const auto& path : {arguments.graph, arguments.plot}) {
    if (!path) continue;
    check(*path);
    others_.push_back(*path);
  }
  if (arguments.plot && !is_page(*arguments.plot))
    io::reject(arguments.plot->string(), ": the plot's name must end in .html");
  if (arguments.plot) check_page_support();
  if (!output_) return;

  const io::Path& output = *output_;
  is_folder_ = !output.has_extension() || fs::is_directory(output);
  if (!is_folder_) {
    check(output);
    if (!io::takes_fields(io::extension_of(output)))
      io::reject(output.string(), ": this format has no place for a scan's number; write PLY instead");
    io::check_output_format({}, output, codecs);
    return;
  }
  names_ = moved_names(scans, codecs);
  if (!fs::is_directory(output)) {
    if (fs::exists(output)) io::reject(output.string(), ": this is a file, and not a folder");
    check(output.has_filename() ? output : output.parent_path());
    return;
  }
  for (const io::Path& name : names_) check(output / name);
  const std::set<io::Path> own(names_.begin(), names_.end());
  for (const fs::directory_entry& entry : fs::directory_iterator(output)) {
    const io::Path& path = entry.path();
    if (own.count(path.filename()) == 0 && !is_input(path) && io::is_scan_file(path))
      io::reject(path.string(), ": this is none of the scans, and would lie among them in another frame: ",
                 "remove it, or write to a new folder");
  }
}

io::Path JoinDestinations::apart_from(const io::Path& output, const std::string& label) const {
  return is_folder_ ? output / label
                    : io::Path(output).replace_extension(label + output.extension().string());
}

void JoinDestinations::add_earlier_outputs(const io::Path& folder, std::vector<io::Path>& found) const {
  for (const io::Path& name : names_) {
    if (fs::is_regular_file(folder / name)) found.push_back(folder / name);
  }
  std::error_code absent;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, absent)) {
    if (entry.is_directory() && !entry.is_symlink() && is_label(entry.path().filename().string()))
      add_earlier_outputs(entry.path(), found);
  }
}

std::vector<io::Path> JoinDestinations::earlier_outputs() const {
  std::vector<io::Path> found;
  if (is_folder_) {
    add_earlier_outputs(*output_, found);
  } else if (output_) {
    const std::string start = output_->stem().string() + '.';
    for (const fs::directory_entry& entry : fs::directory_iterator(fs::absolute(*output_).parent_path())) {
      const std::string stem = entry.path().stem().string();
      const bool is_own =
          stem + '.' == start || (stem.rfind(start, 0) == 0 && is_label(stem.substr(start.size())));
      if (is_own && entry.path().extension() == output_->extension() && entry.is_regular_file())
        found.push_back(output_->parent_path() / entry.path().filename());
    }
  }
  found.erase(
      std::remove_if(found.begin(), found.end(), [&](const io::Path& path) { return is_input(path); }),
      found.end());
  return found;
}

bool JoinDestinations::is_input(const io::Path& path) const {
  std::error_code ignored;
  return std::any_of(inputs_.begin(), inputs_.end(),
                     [&](const io::Path& input) { return fs::equivalent(path, input, ignored); });
}

void JoinDestinations::check(const io::Path& path) const {
  io::check_destination(path, others_);
  // A new file is no input, which spares a large join a million comparisons.
  if (fs::exists(path)) io::check_destination(path, inputs_);
}

}  // namespace pcl::concave::program
