#include "python/options.h"

#include <nanobind/stl/tuple.h>

#include "program/choices.h"
#include "program/transform_file.h"

namespace pcl::concave::python {
namespace {

/// Sets each member whose keyword was given.
class Keywords {
 public:
  explicit Keywords(nb::dict given) : given_(std::move(given)) {}

  bool has(const char* name) const { return given_.contains(name); }
  bool is_set(const char* name) const { return has(name) && !given_[name].is(nb::bool_(false)); }
  bool is(const char* name, const char* word) const {
    return has(name) && nb::isinstance<nb::str>(given_[name]) && nb::cast<std::string>(given_[name]) == word;
  }

  template <class Value>
  void read(const char* name, Value& member) const {
    if (has(name)) member = value_of<Value>(name);
  }
  template <class Value>
  void read(const char* name, std::optional<Value>& member) const {
    if (has(name)) member = value_of<Value>(name);
  }

  /// A matrix comes as its numbers or as a file, which is then one of the `inputs`.
  template <class Member>
  void read_pose(const char* name, Member& member, std::vector<io::Path>& inputs) const {
    if (!has(name) || nb::isinstance<nb::list>(given_[name])) return read(name, member);
    member = program::read_transform(inputs.emplace_back(value_of<io::Path>(name)));
  }

  template <class Value>
  Value value_of(const char* name, const char* wanted = nullptr) const {
    const nb::object given = given_[name];
    Value value{};
    if constexpr (std::is_enum_v<Value>) {
      return program::choice_named<Value>(nb::str(given).c_str(), name);
    } else if constexpr (std::is_same_v<Value, io::Path>) {
      PyObject* bytes = nullptr;
      if (PyUnicode_FSConverter(given.ptr(), static_cast<void*>(&bytes)) != 0)
        return string_of(nb::steal<nb::bytes>(bytes));
      PyErr_Clear();
      wanted = "a path";
    } else if constexpr (std::is_same_v<Value, bool>) {
      if (double number = 0; nb::try_cast(given, number) && (number == 0 || number == 1)) return number == 1;
      wanted = "True or False";
    } else if constexpr (std::is_integral_v<Value>) {
      const bool is_whole = PyIndex_Check(given.ptr()) != 0 && !nb::isinstance<nb::bool_>(given);
      if (is_whole && nb::try_cast(given, value) && !std::signbit(static_cast<double>(value))) return value;
      wanted = "a whole number, 0 or more";
    } else if (nb::try_cast(given, value)) {
      return value;
    }
    io::reject(name, " takes ",
               wanted != nullptr             ? wanted
               : std::is_arithmetic_v<Value> ? "a number"
                                             : "text",
               ", not ", nb::repr(given).c_str());
  }

 private:
  nb::dict given_;
};

void read_simplicial(const Keywords& given, program::Arguments& arguments) {
  SimplicialOptions& options = arguments.options.simplicial;
  bool no_descent = false;
  given.read("max_depth", options.max_depth);
  given.read("bound", options.bound);
  given.read("no_descent", no_descent);
  given.read("regularised", options.regularised);
  given.read_pose("prior", options.prior, arguments.inputs);
  given.read("prior_weight", options.prior_weight);
  options.descent = !no_descent;
  for (const char* name : {"max_depth", "bound", "no_descent", "regularised", "prior", "prior_weight"}) {
    if (given.is_set(name) && arguments.options.search != Search::Simplicial)
      io::reject(name, " needs search simplicial");
  }
}

void read_scales_and_copies(const Keywords& given, Options& options) {
  options.any_scale = given.is("scale_range", "any");
  if (options.any_scale && !given.has("model")) options.model = Model::Similarity;
  if (given.has("scale_range") && !options.any_scale) {
    const auto range = given.value_of<std::array<double, 2>>("scale_range", "two numbers or 'any'");
    options.min_scale = range[0];
    options.max_scale = range[1];
  }
  if (!given.has("copies")) return;
  options.copies = given.is("copies", "all") ? kAllCopies : given.value_of<std::size_t>("copies");
  if (options.copies == 0) io::reject("copies takes a number from 1 up, or 'all'");
}

void read_named_points(const Keywords& given, program::JoinArguments& arguments) {
  using Place = std::array<double, 3>;
  std::vector<std::tuple<std::string, std::size_t, std::string, Place, double>> marks;
  given.read("mark_rows", marks);
  for (const auto& [scan_name, scan, name, place, deviation] : marks) {
    const MarkedPoint mark{scan, name, place, deviation};
    scan_name.empty() ? arguments.options.marks.push_back(mark)
                      : arguments.named_marks.push_back({scan_name, mark});
  }
  std::vector<std::tuple<std::string, Place, double, bool>> control;
  given.read("control_rows", control);
  for (const auto& [name, place, deviation, is_check] : control)
    arguments.options.control.push_back({name, place, deviation, is_check});
  given.read("marks", arguments.marks);
  given.read("control", arguments.control);
}

}  // namespace

program::Arguments arguments_from(const nb::dict& keywords) {
  const Keywords given(keywords);
  program::Arguments arguments;
  Options& options = arguments.options;
  given.read("model", options.model);
  given.read("deform", options.deform);
  given.read("matches", options.matches);
  given.read("overlap", options.overlap);
  given.read("allow_mirror", options.allow_mirror);
  given.read("ignore_colour", options.ignore_colour);
  given.read("max_rotation", options.max_rotation);
  given.read("max_translation", options.max_translation);
  given.read("search", options.search);
  given.read("backend", options.backend);
  given.read("threads", options.threads);
  given.read("seed", options.seed);
  given.read("time_limit", options.time_limit);
  given.read("node_limit", options.node_limit);
  given.read("tolerance", options.tolerance);
  given.read("tolerance_distance", options.tolerance_distance);
  given.read_pose("guess", options.guess, arguments.inputs);
  options.identity_is_guess = given.has("guess");
  if (given.has("calibration"))
    options.calibration =
        Calibration::read(arguments.inputs.emplace_back(given.value_of<io::Path>("calibration")));
  read_scales_and_copies(given, options);
  read_simplicial(given, arguments);
  given.read("output", arguments.output);
  given.read("distances", arguments.distances);
  given.read("pairs", arguments.pairs);
  given.read("plot", arguments.plot);
  given.read("within", arguments.within);
  given.read("crs", arguments.crs);
  return arguments;
}

program::JoinArguments join_arguments_from(const nb::dict& keywords) {
  const Keywords given(keywords);
  program::JoinArguments arguments;
  JoinOptions& options = arguments.options;
  given.read("model", options.model);
  given.read("ordered", options.ordered);
  given.read("ignore_colour", options.ignore_colour);
  given.read("threads", options.threads);
  given.read("cache", options.cache);
  given.read("seed", options.seed);
  given.read("time_limit", options.time_limit);
  given.read("pose_report", arguments.pose_report);
  given.read("rough_poses", options.poses);
  given.read("poses", arguments.poses);
  given.read("no_link_by_position", options.no_link);
  given.read("no_link_by_name", arguments.no_link);
  read_named_points(given, arguments);
  given.read("keep", arguments.keep);
  given.read("kept_report", arguments.kept_report);
  given.read("crs", arguments.crs);
  given.read("calibration", arguments.calibration);
  given.read("columns", arguments.columns);
  given.read("output", arguments.output);
  given.read("units", arguments.units);
  given.read("graph", arguments.graph);
  given.read("plot", arguments.plot);
  return arguments;
}

}  // namespace pcl::concave::python
