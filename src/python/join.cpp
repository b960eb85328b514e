#include "python/join.h"

#include "program/join_outputs.h"
#include "program/join_report.h"
#include "program/join_run.h"
#include "program/run.h"
#include "python/codecs.h"
#include "python/conversions.h"
#include "python/options.h"
#include "python/reports.h"
#include "python/watched_run.h"

namespace pcl::concave::python {
namespace {

/// Each is an Input, which the list keeps alive, or a path.
program::JoinInputs join_inputs_of(const nb::list& scans, const std::string& columns,
                                   io::Warnings& warnings) {
  program::JoinInputs inputs;
  for (const nb::handle scan : scans) {
    if (nb::isinstance<program::Input>(scan)) {
      inputs.push_back({{}, nb::cast<const program::Input*>(scan)});
      continue;
    }
    for (const io::ScanFile& file :
         io::scans_in(string_of(nb::cast<nb::bytes>(scan)), kCodecs, columns, warnings))
      inputs.push_back({file});
  }
  return inputs;
}

/// A join takes any failure to read for a fault of the file, which Ctrl-C in a codec is not.
template <class Decoded, class... Arguments>
auto watched(const std::function<Decoded(Arguments...)>& codec, Watch& watch) {
  return [&](Arguments... arguments) {
    try {
      return codec(arguments...);
    } catch (const nb::python_error&) {
      watch.with_gil([] { throw; });
      io::reject("the join was stopped while this scan was read");
    }
  };
}

std::vector<std::string> run_jobs_by(const nb::object& run_jobs, const std::vector<std::string>& jobs) {
  nb::list packed;
  for (const std::string& job : jobs) packed.append(nb::bytes(job.data(), job.size()));
  std::vector<std::string> answers;
  for (const nb::bytes& answer : nb::cast<Words>(run_jobs(packed))) answers.push_back(string_of(answer));
  return answers;
}

/// `look` is given the progress, and returns whether to stop. `keep` is given the report as attributes and as
/// text, even if an exception ends the join. Returns the warnings.
nb::list join(const nb::list& scans, const nb::dict& keywords, const nb::object& look,
              const nb::object& run_jobs, const nb::object& keep) {
  program::JoinArguments arguments = join_arguments_from(keywords);
  io::Warnings warnings;
  const program::JoinInputs inputs = join_inputs_of(scans, arguments.columns, warnings);
  Watch watch;
  JoinOptions& options = arguments.options;
  options.cancel = &watch.cancel;
  options.progress = [&](const JoinProgress& now) {
    watch.now_and_then(now.stage, now.seconds, [&] {
      if (nb::cast<bool>(look(now.stage, now.seconds, now.scans, now.pairs, now.groups))) watch.cancel = true;
    });
  };
  if (!run_jobs.is_none()) {
    options.run_jobs = [&](const std::vector<std::string>& jobs) {
      std::vector<std::string> answers;
      watch.with_gil([&] { answers = run_jobs_by(run_jobs, jobs); });
      return answers;
    };
  }
  io::Codecs codecs = kCodecs;
  codecs.decompress = watched(kCodecs.decompress, watch);
  codecs.read_scans = watched(kCodecs.read_scans, watch);
  codecs.read_other = watched(kCodecs.read_other, watch);

  const program::JoinedFiles joined =
      without_gil([&] { return program::join_inputs(inputs, arguments, codecs, warnings); });
  keep(attributes_of(joined.named(inputs)), text_of(program::text_report(joined.result, inputs)));
  watch.rethrow();
  for (const std::string& warning :
       without_gil([&] { return program::write_outputs(arguments, inputs, joined, kCodecs); }))
    warnings.push_back(warning);
  return texts_of(warnings);
}

nb::bytes run_job(const nb::bytes& packed) {
  const std::string job = string_of(packed), answer = without_gil([&] { return run_join_job(job); });
  return nb::bytes(answer.data(), answer.size());
}

int run_join_program(const Words& words) {
  const CommandLine line(words);
  return without_gil([&] { return program::run_join_program(line.count(), line.words.data(), kCodecs); });
}

}  // namespace

void define_join(nb::module_& module) {
  module.def("join", &join, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
  module.def("run_job", &run_job);
  module.def("run_join_program", &run_join_program);
}

}  // namespace pcl::concave::python
