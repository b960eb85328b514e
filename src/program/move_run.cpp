#include <iostream>

#include "io/formats.h"
#include "program/console.h"
#include "program/flags.h"
#include "program/moving.h"
#include "program/run.h"

namespace pcl::concave::program {
namespace {

constexpr const char* kMoveName = "pcl_concave_move";

po::options_description describe_move_flags() {
  po::options_description flags("Flags", kHelpWidth);
  auto add = flags.add_options();
  add("scan", word("NAME"), "use this scan's transform from a join's report (default: INPUT's)");
  add("crs", word("SYSTEM"), kCrsHelp);
  add("columns", word("X,Y,Z"), "of text files, by name or from 1");
  add("help,h", "print this help");
  add("version", "print the version");
  return flags;
}

int run_move(const std::vector<std::string>& words, const io::Codecs& codecs) {
  const po::options_description described = describe_move_flags();
  const Flags flags(words, described);
  if (flags.has("help")) {
    std::cout << "usage: pcl_concave_move REPORT INPUT OUTPUT [FLAGS]\n\n"
              << "Moves a file by what pcl_concave_align or pcl_concave_join wrote with --json, and keeps "
                 "its fields.\n"
              << "LAZ, E57 and some others need the command that this installs: " << io::kCodecRoute << "\n\n"
              << described
              << "\nExit status: 0 moved, 1 moved by a pose that is in doubt, 2 bad usage or input.\n"
              << std::flush;
    return kSucceeded;
  }
  if (flags.has("version")) {
    std::cout << kMoveName << " " PCL_CONCAVE_VERSION "\n" << std::flush;
    return kSucceeded;
  }
  if (flags.files.size() != 3) io::reject("expected a report, an input and an output (see --help)");
  const MoveArguments arguments{flags.files[1], flags.files[2], flags.get<std::string>("scan"),
                                flags.get<std::string>("crs"),
                                flags.get<std::string>("columns").value_or("")};
  end_on_interrupt();
  const Moved moved = move_file(read_report(flags.files[0], arguments.output), arguments, codecs);
  warn(kMoveName, moved.warnings);
  return moved.is_conclusive ? kSucceeded : kInconclusive;
}

}  // namespace

int run_move_program(int count, const char* const* words, const io::Codecs& codecs) {
  return run_as_process(kMoveName, [&] { return run_move({words + 1, words + count}, codecs); });
}

}  // namespace pcl::concave::program
