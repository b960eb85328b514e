#include <pcl/concave/join_clouds.h>

#include "join/grid.h"
#include "join/join_result.h"
#include "join/link_fits.h"
#include "join/marked_links.h"
#include "join/units.h"
#include "problem/validate.h"

namespace pcl::concave {
namespace {

/// One run of join_clouds(). docs/method.md describes each step.
class Join {
 public:
  Join(std::size_t count, const ScanStore::Reader& read, const JoinOptions& options)
      : options_(options),
        control_(watched(options)),
        store_(count, read, options.cache, options.model),
        runner_(store_, options, control_) {}

  JoinResult run() {
    control_.report({"reading"});
    ScanSet scans(store_, options_.model, control_, scans_read_, runner_.sketch_elsewhere(scans_read_));
    scans.number_by_size();
    for (const auto& [first, second] : options_.no_link) scans.forbid_link(first, second);
    std::vector<std::string> warnings;
    const KeptScans kept(scans, options_, control_.interrupted(), warnings);
    const NamedPoints points(scans, options_);
    if (!options_.control.empty() && !options_.keep && !control_.interrupted())
      require_enough_control(points, scans);
    Assembly assembly(scans, control_);
    assembly_ = &assembly;

    control_.report({"linking"});
    kept.bind(assembly);
    link_by_marks(assembly, points, runner_);
    Linker linker(assembly, runner_, options_, control_);
    linker.run();
    // Whole groups may share the marks that no two of their scans do.
    link_by_marks(assembly, points, runner_);

    control_.report({"adjusting"});
    const LinkFits fits = tie_by_points(assembly, runner_, control_);
    const Adjustment adjustment = adjust(assembly, fits, points, kept, options_, control_, warnings);
    for (const std::string& failure : failures_of_marks(assembly, points)) warnings.push_back(failure);
    const std::map<std::size_t, double> unit_factors = groups_in_other_units(assembly);
    const bool interrupted = control_.interrupted();
    JoinResult result =
        join_result_of({assembly, points, kept, fits, adjustment, unit_factors}, linker, options_);
    result.warnings = std::move(warnings);
    result.interrupted = interrupted;
    result.seconds = control_.seconds();
    return result;
  }

 private:
  Options watched(const JoinOptions& given) const {
    Options options;
    options.threads = given.threads;
    options.time_limit = given.time_limit;
    options.cancel = given.cancel;
    if (given.progress) {
      options.progress = [this](const Progress& now) {
        options_.progress({now.stage, now.seconds, scans_read_, runner_.searches(),
                           assembly_ != nullptr ? assembly_->groups().size() : scans_read_.load()});
      };
    }
    return options;
  }

  std::map<std::size_t, double> groups_in_other_units(const Assembly& assembly) {
    if (assembly.scans.motion.has_scale()) return {};
    const std::vector<std::size_t> groups = assembly.groups();
    std::vector<std::optional<double>> found(groups.size());
    control_.for_each(groups.size(), [&](std::size_t rank) {
      if (rank > 0 && !control_.interrupted())
        found[rank] = missing_unit_factor(groups[rank], assembly, groups[0], runner_);
    });
    std::map<std::size_t, double> factors;
    for (std::size_t rank = 0; rank < groups.size(); ++rank) {
      if (found[rank]) factors[groups[rank]] = *found[rank];
    }
    return factors;
  }

  const JoinOptions& options_;
  const Control control_;
  ScanStore store_;
  PairRunner runner_;
  std::atomic<std::size_t> scans_read_{0};
  const Assembly* assembly_ = nullptr;
};

}  // namespace

JoinResult join_clouds(std::size_t count, const std::function<PreparedCloud(std::size_t)>& read,
                       const JoinOptions& options) {
  validate_join(options, count);
  return Join(count, read, options).run();
}

JoinResult join_clouds(const std::vector<CloudView>& scans, const JoinOptions& options) {
  return join_clouds(
      scans.size(), [&](std::size_t position) { return PreparedCloud(scans[position]); }, options);
}

std::string run_join_job(const std::string& job) {
  return Job(job).run().pack();
}

}  // namespace pcl::concave
