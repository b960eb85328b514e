// The keys of each report, which are also the attributes of Python's results.

#pragma once

#include <pcl/concave/join_clouds.h>
#include <pcl/concave/trace.h>

#include <type_traits>

#include "program/join_input.h"

namespace pcl::concave::program {

struct PairReport {
  const Result& result;
  /// The WKT of the target's frame, if it has one.
  std::string crs;
};

/// A join's result names its scans by their inputs.
struct NamedScan {
  const JoinedScan& scan;
  const JoinInput& input;
};
struct NamedJoin {
  const JoinResult& result;
  const JoinInputs& inputs;
  /// The WKT of the main group, if it has one.
  std::string crs;
};

template <class Key>
void for_each_key(const Result& of, const Key& key) {
  key("transform", of.transform);
  key("converged", of.converged);
  key("verdict", of.verdict);
  key("reason", of.reason);
  key("rivals", of.rivals);
  key("stop", of.stop);
  key("energy", of.energy);
  key("lower_bound", of.lower_bound);
  key("nodes", of.nodes);
  key("matches", of.pairs.size());
  key("overlap", of.overlap);
  key("rmse", of.rmse);
  key("backend", of.backend);
  key("seconds", of.seconds);
  key("source_sample_size", of.source_sample_size);
  key("target_sample_size", of.target_sample_size);
  key("ignored", of.ignored);
  key("cause", of.cause);
  key("covariance", of.covariance);
  key("centre", of.centre);
  key("exhaustive", of.exhaustive);
  key("exhaustive_distance", of.exhaustive_distance);
  key("exhaustive_strays", of.exhaustive_strays);
  key("cut_short", of.cut_short);
  key("suggested_scale", of.suggested_scale);
  key("probability", of.probability);
  key("on_limit", of.on_limit);
  key("copies", of.copies);
  key("distances", of.distances);
  key("deformation", of.deformation);
}

template <class Key>
void for_each_key(const Deformation& of, const Key& key) {
  key("version", of.version);
  key("rms", of.rms);
  key("max", of.max);
  key("width", of.width);
  key("gains", of.gains);
  key("steps", of.steps);
}

template <class Key>
void for_each_key(const Deformation::Step& of, const Key& key) {
  key("centres", of.centres);
  key("weights", of.weights);
}

template <class Key>
void for_each_key(const PairReport& of, const Key& key) {
  for_each_key(of.result, key);
  key("crs", of.crs);
}

template <class Key>
void for_each_key(const DistanceStatistics& of, const Key& key) {
  key("count", of.count);
  key("unmeasured", of.unmeasured);
  key("mean", of.mean);
  key("rms", of.rms);
  key("min", of.min);
  key("max", of.max);
  key("percentiles", of.percentiles);
  key("within", of.within);
  key("share_within", of.share_within);
}

template <class Key>
void for_each_key(const std::map<int, double>& percentiles, const Key& key) {
  for (const auto& [percent, value] : percentiles) key(std::to_string(percent).c_str(), value);
}

template <class Key>
void for_each_key(const Result::Ignored& of, const Key& key) {
  key("source", of.source);
  key("target", of.target);
}

template <class Key>
void for_each_key(const IgnoredPoints& of, const Key& key) {
  key("non_finite", of.non_finite);
  key("repeated", of.repeated);
  key("no_return", of.no_return);
  key("stray", of.stray);
  key("thinned", of.thinned);
  key("withheld", of.withheld);
}

template <class Key>
void for_each_key(const Instance& of, const Key& key) {
  key("transform", of.transform);
  key("probability", of.probability);
  key("overlap", of.overlap);
}

template <class Key>
void for_each_key(const TraceRecord& of, const Key& key) {
  key("stage", of.stage);
  key("variant", of.variant);
  key("estimator", of.estimator);
  key("round", of.round);
  key("seconds", of.seconds);
  key("proposed", of.proposed);
  key("kept", of.kept);
  key("leaders", of.leaders);
  key("note", of.note);
}

template <class Key>
void for_each_key(const TracedPose& of, const Key& key) {
  key("transform", of.transform);
  key("log_odds", of.log_odds);
  key("guess_credit", of.guess_credit);
  key("features", of.features);
  key("terms", of.terms);
  key("weights", of.weights);
}

template <class Key>
void for_each_key(const JoinLink& of, const Key& key) {
  key("source", of.source);
  key("target", of.target);
  key("transform", of.transform);
  key("overlap", of.overlap);
  key("probability", of.probability);
  key("residual", of.residual);
  key("used", of.used);
  key("information", of.used ? std::optional(of.information) : std::nullopt);
  key("centre", of.used ? std::optional(of.centre) : std::nullopt);
  key("rmse", of.rmse);
}

template <class Key>
void for_each_key(const ControlResidual& of, const Key& key) {
  key("name", of.name);
  key("residual", of.residual);
  key("used", of.used);
  key("position", of.position);
  key("is_check", of.is_check);
  key("limit", of.limit);
  key("fault", of.fault);
}

template <class Key>
void for_each_key(const MarkResidual& of, const Key& key) {
  key("scan", of.scan);
  key("name", of.name);
  key("residual", of.residual);
  key("used", of.used);
  key("fault", of.fault);
}

template <class Key>
void for_each_key(const NeededLink& of, const Key& key) {
  key("source", of.source);
  key("target", of.target);
  key("transform", of.transform);
  key("probability", of.probability);
  key("reason", of.reason);
}

template <class Key>
void for_each_key(const std::vector<TracedPose::Feature>& features, const Key& key) {
  for (const auto& [name, value] : features) key(name, value);
}

template <class Key>
void for_each_key(const std::vector<TracedPose::Term>& terms, const Key& key) {
  for (const auto& [name, value, weight] : terms) key(name, std::vector{value, weight});
}

template <class Key>
void for_each_key(const NamedScan& of, const Key& key) {
  key("file", of.input.held != nullptr ? of.input.held->name : of.input.file.path.string());
  key("group", of.scan.group);
  key("transform", of.scan.transform);
  key("index_in_file", of.input.file.index.value_or(0));
  key("rotation_deviation", of.scan.rotation_deviation);
  key("translation_deviation", of.scan.translation_deviation);
  key("usable", of.scan.usable);
  key("fault", of.scan.fault);
  key("frame", of.scan.frame);
  key("centre", of.scan.centre);
  key("on_grid", of.scan.on_grid);
  key("kept", of.scan.kept);
}

template <class Key>
void for_each_key(const NamedJoin& of, const Key& key) {
  std::vector<NamedScan> scans;
  for (std::size_t at = 0; at < of.inputs.size(); ++at) scans.push_back({of.result.scans[at], of.inputs[at]});
  key("scans", scans);
  key("groups", of.result.groups);
  key("links", of.result.links);
  key("needed", of.result.needed);
  key("dimension", of.result.dimension);
  key("interrupted", of.result.interrupted);
  key("seconds", of.result.seconds);
  key("control", of.result.control);
  key("marks", of.result.marks);
  key("warnings", of.result.warnings);
  key("crs", of.crs);
}

/// Turns a report into the values of JSON or of Python. `Tree` makes those: see JsonTree.
template <class Tree>
struct Keyed {
  using Node = typename Tree::Node;

  template <class Value>
  static Node of(const Value& value) {
    if constexpr (std::is_enum_v<Value>) {
      return Tree::text(to_string(value));
    } else if constexpr (std::is_convertible_v<Value, std::string>) {
      return Tree::text(value);
    } else if constexpr (std::is_floating_point_v<Value>) {
      return Tree::number(value + 0.0);  // Which takes the sign off a negative zero.
    } else if constexpr (std::is_integral_v<Value>) {
      return Tree::number(value);
    } else {
      return record(value);
    }
  }

  /// Three numbers are a point, and more a square matrix.
  template <std::size_t kCount>
  static Node of(const std::array<double, kCount>& numbers) {
    return Tree::matrix(numbers.data(), kCount == 3 ? 0 : std::lround(std::sqrt(kCount)));
  }

  template <class Value>
  static Node of(const std::optional<Value>& value) {
    return value ? of(*value) : Tree::nothing();
  }

  template <class Value>
  static Node of(const std::vector<Value>& values) {
    std::vector<Node> items;
    items.reserve(values.size());
    for (const Value& value : values) items.push_back(of(value));
    return Tree::list(std::move(items));
  }

  static Node of(const std::vector<TracedPose::Feature>& features) { return record(features); }
  static Node of(const std::vector<TracedPose::Term>& terms) { return record(terms); }

 private:
  template <class Value>
  static Node record(const Value& value) {
    Node node = Tree::record();
    for_each_key(value, [&](const char* name, const auto& part) { node[name] = of(part); });
    return node;
  }
};

}  // namespace pcl::concave::program
