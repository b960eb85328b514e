#pragma once

#include <memory>

#include "estimate/choice.h"
#include "search/pipeline.h"

namespace pcl::concave {

/// One way to take the caller's clouds: as they were given, mirrored, stretched, or with a free scale.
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
  /// If the caller allows a mirror image, searches that too. The likelier hand is verified at full
  /// resolution, and gets the other as one more rival if that fits as well. Otherwise null.
  Pipeline* likelier_hand(Pipeline& own);
  /// Where the fit is not both strong and clean, briefly searches the variants that the caller did not allow,
  /// and gives the first that overrules it.
  std::optional<Challenger> challenge(Pipeline& own);

 private:
  std::optional<Challenger> challenge_by_scale(Pipeline& own, const Effort& effort);
  /// Tries the ratios of known units outright, since a rigid search finds much that one at a free scale
  /// misses.
  std::optional<Challenger> challenge_by_units(Pipeline& own);
  std::optional<Challenger> challenge_by_stretch(Pipeline& own);
  bool needs_hypotheses() const;
  bool suspects_units() const;
  Variant& mirrored_variant();
  Variant& rescaled_variant();

  const Options& options_;
  Variant as_given_;
  std::optional<Variant> mirrored_, rescaled_;
  /// Another scale that overruled the problem as it was given after its first round.
  std::optional<Challenger> other_units_;
};

}  // namespace pcl::concave
