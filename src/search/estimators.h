#pragma once

#include <functional>
#include <optional>

#include "search/estimator.h"

namespace pcl::concave {

/// How to see two clouds: in one way, and perhaps in a second if the first leaves doubt.
struct ToolkitChoice {
  Toolkit first;
  /// May be empty, and may find that the clouds do not suit it.
  std::function<std::optional<Toolkit>()> second = nullptr;
  /// Whether any doubt calls for the second, rather than only a first that finds no match.
  bool second_checks_first = false;
};

/// For a few points against a dense surface. It proposes no poses. Nothing if the target is no surface.
std::optional<Toolkit> sparse_toolkit(const Problem& problem);

/// `quickly` is for a short trial of another reading of the clouds.
ToolkitChoice choose_toolkits(const Problem& problem, const Options& options, bool quickly = false);

}  // namespace pcl::concave
