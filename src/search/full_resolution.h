#pragma once

#include <optional>
#include <vector>

#include "decide/hypothesis_set.h"
#include "search/toolkit.h"

namespace pcl::concave {

/// What full resolution leaves of the leading poses.
struct Shortlist {
  /// The winner, and then its rivals.
  std::vector<Hypothesis> poses;
  /// Whether each rival is the winner's twin.
  bool twins = false;
};

/// Takes the leading poses down to the clouds' own resolution, if the surfaces leave doubt: among tied poses,
/// along a slide, or between the faces of a sheet. Gives nothing if the details leave the standings as they
/// are.
///
/// `contenders` start with the winner, and are on the toolkit's side. Poses `answer_distance` apart are two
/// answers.
std::optional<Shortlist> look_closely(const Toolkit& toolkit, const std::vector<Hypothesis>& contenders,
                                      bool from_guess, double answer_distance);

}  // namespace pcl::concave
