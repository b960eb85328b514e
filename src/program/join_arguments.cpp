#include "program/join_arguments.h"

#include <climits>

#include "io/formats.h"
#include "program/flags.h"

namespace pcl::concave::program {
namespace {

po::options_description describe_join_flags() {
  po::options_description flags("Flags", kHelpWidth);
  auto add = flags.add_options();
  add("model", word("NAME"), "rigid (default), yaw or similarity");
  add("ordered", "each scan was taken right after the one before it");
  add("poses", word("FILE"), "a rough pose for each scan: matrices, TUM, .log, .aln, or a JSON report");
  add("marks", word("FILE"), "named points in the scans, which tie them: CSV with scan,name,x,y,z");
  add("control", word("FILE"),
      "put the model on the grid of these points: CSV with name,x,y,z[,deviation][,use]");
  add("keep", word("REPORT"), "leave the scans of this earlier join where they are, and add the others");
  add("no-link", new TwoWords("A B"), "never link these two scans directly; may be repeated");
  add("ignore-colour", "match by shape alone");
  add("calibration", word("FILE"), "weights of the log odds that were fitted to your sensor");
  add("columns", word("X,Y,Z"), "of text files, by name or from 1");
  add("threads", word("N"), "default: one for each core");
  add("cache", word("N"), "keep so many scans in memory (default 100)");
  add("seed", word("N"), "for the random choices (default 0)");
  add("time-limit", number("SECONDS"), "then report the groups so far");
  add("json", "print the report as JSON");
  add("output", word("PATH"), "write one merged cloud, or each moved scan if this is a folder");
  add("crs", word("SYSTEM"), kCrsHelp);
  add("graph", word("FILE"), "write the pose graph, as g2o");
  add("plot", word("FILE"), "write a report with a plan, sections and tables, as HTML");
  add("units", word("NAME"), "of the coordinates, such as m or ft, for that report (default: the system's)");
  add("help,h", "print this help");
  add("version", "print the version");
  return flags;
}

}  // namespace

JoinArguments parse_join_arguments(int count, const char* const* words) {
  const po::options_description described = describe_join_flags();
  const Flags flags({words + 1, words + count}, described);
  JoinArguments arguments;
  if (flags.has("help")) {
    std::ostringstream help;
    help << "usage: pcl_concave_join SCAN... [FLAGS]\n\nPuts scans of one scene into one frame, with no "
            "initial guess.\n"
         << "Each SCAN is a file that pcl_concave_align reads, or a folder of them. PTX and E57 may hold "
            "several.\n"
         << "LAZ, E57 and some others need the command that this installs: " << io::kCodecRoute << "\n\n"
         << described << "\nExit status: 0 one group, 1 several groups, 2 bad usage or no usable input.\n";
    arguments.notice = help.str();
  } else if (flags.has("version")) {
    arguments.notice = "pcl_concave_join " PCL_CONCAVE_VERSION "\n";
  }
  arguments.scans.assign(flags.files.begin(), flags.files.end());
  arguments.poses = flags.get<std::string>("poses");
  arguments.marks = flags.get<std::string>("marks");
  arguments.control = flags.get<std::string>("control");
  arguments.keep = flags.get<std::string>("keep");
  arguments.crs = flags.get<std::string>("crs");
  arguments.calibration = flags.get<std::string>("calibration");
  arguments.output = flags.get<std::string>("output");
  arguments.graph = flags.get<std::string>("graph");
  arguments.plot = flags.get<std::string>("plot");
  arguments.columns = flags.get<std::string>("columns").value_or("");
  arguments.units = flags.get<std::string>("units").value_or("");
  const auto apart = flags.get<std::vector<std::string>>("no-link").value_or(std::vector<std::string>());
  for (std::size_t at = 0; at < apart.size(); at += 2)
    arguments.no_link.push_back({apart[at], apart[at + 1]});
  arguments.json = flags.has("json");

  JoinOptions& options = arguments.options;
  options.model = flags.choice<Model>("model");
  options.ordered = flags.has("ordered");
  options.ignore_colour = flags.has("ignore-colour");
  options.threads = static_cast<int>(flags.count("threads", INT_MAX).value_or(0));
  options.cache = flags.count("cache").value_or(options.cache);
  options.seed = flags.count("seed").value_or(0);
  options.time_limit = flags.get<double>("time-limit").value_or(options.time_limit);
  return arguments;
}

}  // namespace pcl::concave::program
