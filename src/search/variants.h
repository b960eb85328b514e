#pragma once

#include <memory>

#include "estimate/choice.h"
#include "search/pipeline.h"

namespace pcl::concave {

/// One way to take the caller's clouds: as they were given, mirrored, stretched, tilted, or with a free
/// scale.
class Variant {
 public:
  Variant(const char* name, Problem posed, Options options)
      : problem(std::move(posed)), name_(name), options_(std::move(options)) {}
  Variant(const Variant&) = delete;

  /// Runs the pipeline with each estimator that suits the clouds, until one leaves no doubt, and gives the
  /// clearest. Another call goes on from there.
  Pipeline& search(const Effort& effort);

  const Problem problem;

 private:
  Pipeline* search_from(std::size_t choice, const Effort& effort);
  Pipeline& clearer_of(Pipeline& first, Pipeline& second) const;

  const char* name_;
  Options options_;
  std::vector<EstimatorChoice> choices_;
  /// One for each choice that was tried, which is null if the clouds did not suit it.
  std::vector<std::unique_ptr<Pipeline>> pipelines_;
};

/// The variants of one problem. Each is posed when it is first searched.
class Variants {
 public:
  Variants(const Problem& problem, const Options& options)
      : options_(options), as_given_("as_given", problem, options) {}

  /// Searches the problem as it was given.
  Pipeline& search_as_given();
  /// If the caller allows a mirror image, searches that too, and gives the likelier hand.
  Pipeline& likelier_hand(Pipeline& own);
  /// Gives that the winner of the other hand as one more rival, if it fits as well.
  void add_other_hand(Pipeline& chosen) const;
  /// Where the fit is not both strong and clean, briefly searches the variants that the caller did not allow,
  /// and adds the mismatches that they show, until one overrules it.
  void add_mismatches(Pipeline& own);

 private:
  // Each returns whether it overrules.
  bool try_stretch(Pipeline& own);
  bool try_tilt(Pipeline& own);
  bool try_units(Pipeline& own, const std::vector<double>& factors, const Effort& effort);
  bool try_any_scale(Pipeline& own, const Effort& effort, double least_change);
  bool has_mirror_image() const;
  /// The options that every variant shares.
  Options inherited() const;
  bool needs_hypotheses() const;
  bool suspects_units() const;
  Variant& mirrored_variant();
  Variant& rescaled_variant();

  const Options& options_;
  Variant as_given_;
  std::optional<Variant> mirrored_, rescaled_;
  const Pipeline* other_hand_ = nullptr;
};

}  // namespace pcl::concave
