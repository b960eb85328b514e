#include <pcl/concave/trace.h>

#include <iomanip>
#include <locale>
#include <sstream>

namespace pcl::concave {
namespace {

void write_leader(std::ostream& text, std::size_t rank, const TracedPose& pose) {
  text << std::fixed << std::setprecision(1) << "    " << rank << ". log odds " << pose.log_odds;
  if (pose.guess_credit > 0) text << ", and " << pose.guess_credit << " more as the guess";
  for (const TracedPose::Term& term : pose.terms) {
    if (&term == pose.terms.data()) text << " (as " << pose.weights << ":";
    if (term.weight * term.value != 0) text << ' ' << term.name << ' ' << term.weight * term.value + 0.0;
  }
  text << (pose.terms.empty() ? "" : ")") << "\n      " << std::defaultfloat << std::setprecision(3);
  for (const TracedPose::Feature& feature : pose.features)
    text << ' ' << feature.name << '=' << feature.value;
  text << '\n';
}

}  // namespace

std::string to_string(const TraceRecord& record) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << std::fixed << std::setprecision(1) << std::setw(7) << 1000 * record.seconds << " ms  " << std::left
       << std::setw(16) << record.stage;
  const bool has_subject = *record.variant != '\0';
  if (has_subject) text << record.variant << ' ' << record.estimator;
  if (record.round > 0) text << ", round " << record.round;
  if (record.proposed > 0) text << ": " << record.proposed << " proposed, " << record.kept << " kept";
  if (!record.note.empty()) text << (has_subject ? ": " : "") << record.note;
  text << '\n';
  for (std::size_t rank = 0; rank < std::min<std::size_t>(record.leaders.size(), 3); ++rank)
    write_leader(text, rank + 1, record.leaders[rank]);
  return text.str();
}

}  // namespace pcl::concave
