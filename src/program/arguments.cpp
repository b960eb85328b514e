#include "program/arguments.h"

#include <climits>
#include <sstream>

#include "io/formats.h"
#include "program/flags.h"
#include "program/transform_file.h"

namespace pcl::concave::program {
namespace {

using io::reject;

constexpr const char* kUsage = "usage: pcl_concave_align SOURCE TARGET [FLAGS]";

/// The words after the program's name. A scale range of "any" is said twice, to make the two that its flag
/// takes.
std::vector<std::string> words_to_parse(int count, const char* const* words) {
  std::vector<std::string> all;
  for (int at = 1; at < count; ++at) {
    const std::string given = words[at];
    const bool any =
        given == "--scale-range=any" || (given == "any" && !all.empty() && all.back() == "--scale-range");
    all.push_back(given);
    if (any) all.emplace_back("any");
  }
  return all;
}

po::options_description describe_flags() {
  po::options_description common("Flags", kHelpWidth);
  auto add = common.add_options();
  add("model", word("NAME"), "rigid (default), similarity, affine, axis-scale or yaw");
  add("deform", "the source may also bend smoothly");
  add("matches", word("N"), "how many input points have a partner (default: estimated)");
  add("overlap", number("SHARE"), "the same, as a share of the smaller cloud");
  add("scale-range", new TwoWords("LOW HIGH"),
      "of the source-to-target scale (default 0.5 1.5), or the word 'any'");
  add("allow-mirror", "the transform may reflect");
  add("ignore-colour", "match by shape alone, even if both clouds have colour or intensity");
  add("columns", word("X,Y,Z"), "of text files, by name or from 1; X,Y,Z/X,Y,Z for source and target");
  add("guess", word("FILE"), "a 4x4 matrix to try first; it is kept if it fits");
  add("max-rotation", number("DEGREES"), "from the guess, or from the identity; 0 leaves translation only");
  add("max-translation", number("DISTANCE"), "of the source's centroid from there, in the target's units");
  add("copies", word("N"), "find up to so many copies of the source in the target, or 'all'");
  add("calibration", word("FILE"), "weights of the log odds that were fitted to your sensor");
  add("search", word("NAME"), "auto (default), simplicial or certified");
  add("backend", word("NAME"), "auto (default), cpu or cuda");
  add("threads", word("N"), "default: one for each core");
  add("seed", word("N"), "for the random choices (default 0)");
  add("time-limit", number("SECONDS"), "then report the best pose so far");
  add("node-limit", word("N"), "the most regions to bound");
  add("tolerance", number("SHARE"), "of the energy, at which the gap counts as closed (default 0.05)");
  add("tolerance-distance", number("RADII"),
      "adds its square to the tolerance for each match (default 0.01)");
  add("json", "print the report as JSON");
  add("verbose", "write what each stage did to standard error, as JSON if the report is");
  add("output", word("FILE"), "write the moved source (PCD, PLY, LAS, LAZ, STL, OBJ or text)");
  add("crs", word("SYSTEM"), kCrsHelp);
  add("distances",
      "measure each point's signed distance from the target, for the report, the plot and that file");
  add("within", number("DISTANCE"), "report the share of the points that lie no farther from the target");
  add("pairs", word("FILE"), "write the one-to-one matching of all points, as CSV");
  add("plot", word("FILE"), "show before and after (interactive HTML, or SVG)");
  add("help,h", "print this help");
  add("version", "print the version");

  po::options_description paper("Flags for --search simplicial", kHelpWidth);
  auto add_paper = paper.add_options();
  add_paper("max-depth", word("N"), "stop at a simplex this deep (default 15)");
  add_paper("bound", word("NAME"), "fast (default) or lp");
  add_paper("no-descent", "leave out the concave descent afterwards");
  add_paper("regularised", "use the paper's approach one for 2D similarity");
  add_paper("prior", word("FILE"), "approach one's theta_0, as a 4x4 matrix (default: the guess)");
  add_paper("prior-weight", word("H"), "its H: a number, or a matrix with commas (default: chosen)");
  return common.add(paper);
}

SimplicialOptions simplicial_options(const Flags& flags, Search search) {
  for (const char* flag : {"max-depth", "bound", "no-descent", "regularised", "prior", "prior-weight"}) {
    if (flags.has(flag) && search != Search::Simplicial) reject("--", flag, " needs --search simplicial");
  }
  SimplicialOptions options;
  options.max_depth = static_cast<int>(flags.count("max-depth", INT_MAX).value_or(options.max_depth));
  options.bound = flags.choice<Bound>("bound");
  options.descent = !flags.has("no-descent");
  options.regularised = flags.has("regularised");
  if (const auto path = flags.get<std::string>("prior")) options.prior = read_transform(*path);
  std::istringstream weights(flags.get<std::string>("prior-weight").value_or(""));
  for (std::string entry; std::getline(weights, entry, ',');) {
    const auto weight = io::parse_number(io::trim(entry));
    if (!weight) reject("--prior-weight takes numbers, not ", io::excerpt(entry));
    options.prior_weight.push_back(*weight);
  }
  return options;
}

void read_scale_range(const Flags& flags, Options& options) {
  const auto range = flags.get<std::vector<std::string>>("scale-range");
  if (!range) return;
  options.any_scale = *range == std::vector<std::string>(2, "any");
  if (options.any_scale) {
    if (!flags.has("model")) options.model = Model::Similarity;
    return;
  }
  const auto low = io::parse_number(range->front()), high = io::parse_number(range->back());
  if (range->size() != 2 || !low || !high) reject("--scale-range takes two numbers or 'any', once");
  options.min_scale = *low;
  options.max_scale = *high;
}

Options registration_options(const Flags& flags) {
  Options options;
  options.model = flags.choice<Model>("model");
  options.search = flags.choice<Search>("search");
  options.backend = flags.choice<Backend>("backend");
  options.matches = flags.count("matches");
  options.overlap = flags.get<double>("overlap");
  read_scale_range(flags, options);
  options.deform = flags.has("deform");
  options.allow_mirror = flags.has("allow-mirror");
  options.ignore_colour = flags.has("ignore-colour");
  if (const auto path = flags.get<std::string>("guess")) options.guess = read_transform(*path);
  options.identity_is_guess = flags.has("guess");
  options.max_rotation = flags.get<double>("max-rotation").value_or(options.max_rotation);
  options.max_translation = flags.get<double>("max-translation").value_or(options.max_translation);
  options.copies = flags.get<std::string>("copies") == "all" ? kAllCopies : flags.count("copies").value_or(0);
  if (flags.has("copies") && options.copies == 0) reject("--copies takes a number from 1 up, or 'all'");
  if (const auto path = flags.get<std::string>("calibration")) options.calibration = Calibration::read(*path);
  options.threads = static_cast<int>(flags.count("threads", INT_MAX).value_or(0));
  options.seed = flags.count("seed").value_or(0);
  options.time_limit = flags.get<double>("time-limit").value_or(options.time_limit);
  options.node_limit = flags.count("node-limit");
  options.tolerance = flags.get<double>("tolerance").value_or(options.tolerance);
  options.tolerance_distance = flags.get<double>("tolerance-distance").value_or(options.tolerance_distance);
  options.simplicial = simplicial_options(flags, options.search);
  return options;
}

}  // namespace

Arguments parse_arguments(int count, const char* const* words) {
  const po::options_description described = describe_flags();
  const Flags flags(words_to_parse(count, words), described);

  Arguments arguments;
  if (flags.has("help")) {
    std::ostringstream help;
    help << kUsage << "\n\nFinds the transform that lays SOURCE on TARGET, with no initial guess.\n"
         << "Reads PCD, PLY, LAS, PTX, STL, OBJ, OFF, KITTI's .bin, COLMAP's points3D.txt,\nSlicer's "
            "landmarks and text columns.\n"
         << "LAZ, E57 and some others need the command that this installs: " << io::kCodecRoute << "\n\n"
         << described << "\nExit status: 0 converged, 1 not converged, 2 bad usage or input.\n";
    arguments.notice = help.str();
  } else if (flags.has("version")) {
    arguments.notice = "pcl_concave_align " PCL_CONCAVE_VERSION "\n";
  }
  if (!arguments.notice.empty()) return arguments;

  const std::vector<std::string>& files = flags.files;
  if (files.size() != 2) reject("expected two files, got ", files.size(), "\n", kUsage, " (see --help)");
  arguments.source = files[0];
  arguments.target = files[1];
  arguments.inputs = {arguments.source, arguments.target};
  for (const char* flag : {"guess", "prior", "calibration"}) {
    if (const auto path = flags.get<std::string>(flag)) arguments.inputs.emplace_back(*path);
  }
  const std::string columns = flags.get<std::string>("columns").value_or("");
  arguments.source_columns = columns.substr(0, columns.find('/'));
  arguments.target_columns = columns.substr(columns.find('/') + 1);
  arguments.output = flags.get<std::string>("output");
  arguments.distances = flags.has("distances");
  arguments.within = flags.get<double>("within");
  arguments.crs = flags.get<std::string>("crs");
  arguments.pairs = flags.get<std::string>("pairs");
  arguments.plot = flags.get<std::string>("plot");
  arguments.json = flags.has("json");
  arguments.verbose = flags.has("verbose");
  arguments.options = registration_options(flags);
  return arguments;
}

}  // namespace pcl::concave::program
