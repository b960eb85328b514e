// Every threshold that decides a verdict. Odds are given as their natural logs.

#pragma once

#include <cmath>

#include "decide/features.h"

namespace pcl::concave {

// Odds.

/// A pose is aligned only if it is right with this probability. Most are far likelier, so far fewer than
/// one in five of them are wrong.
inline constexpr double kLeastProbability = 0.8;
/// The same as odds. A pose with less is no match.
inline constexpr double kLeastOdds = 1.386;
/// Nine to one. A pose that is less far behind the winner is its rival.
inline constexpr double kSureLead = 2.2;
/// With the next pose this far behind, neither further rounds nor full resolution are likely to change the
/// winner. It is also the prior against a mirror image or a scale that the caller did not allow.
inline constexpr double kClearLead = 2 * kSureLead;
/// With a guess's credit, a surface with these odds would beat a perfect fit.
inline constexpr double kUnbeatable = 13;

/// Points fit if their likelihood ratio pays for the choice of the pose, and for this share of the choice of
/// the matching. True pairs lie together, so charging in full would refuse noisy shapes.
inline constexpr double kMatchingsCharged = 0.55;
/// They are strong only with four hundred to one left after paying for both in full.
inline constexpr double kStrongSurplus = 6;

/// What depends on the kind of data.
struct Criteria {
  const char* name;
  /// Few wrong poses between similar scenes have odds above these, so searching on would be wasted.
  double strong;
  /// Chance seldom brings a wrong pose near a guess, so a pose there gains this. A plane or a line fits
  /// wherever it is put, so there a guess can only break the tie.
  double guess_credit;
  /// Single points fit by chance in many ways. A pose that is not strong then counts only if it has no rival.
  bool pointwise = false;
  /// Rounded coordinates lie on a lattice, and so a few points of any two large clouds can coincide exactly.
  double least_overlap = 0.03;
};
/// In the order of DataKind. Any two patches of a plane can be laid on each other for a good part.
inline constexpr Criteria kCriteria[] = {{"surfaces", 7, 9},
                                         {"curves", 7, 9},
                                         {"maps", 7, 9},
                                         {"excerpts", 7, 9},
                                         {"copies", 7, 9},
                                         {"points", kClearLead, kClearLead, true},
                                         {"probes", kClearLead, kClearLead, true},
                                         {"plane", HUGE_VAL, kSureLead, false, 0.3},
                                         {"line", HUGE_VAL, kSureLead}};

constexpr const Criteria& criteria_for(DataKind kind) {
  return kCriteria[static_cast<int>(kind)];
}

// Joins. docs/benchmarks.md says on which scenes these were chosen.

/// Twenty to one. Two groups of scans are merged only with this lead, since a join makes many such choices.
inline constexpr double kLeadToJoin = 3;
/// The other scans of two groups seldom raise a pair's odds by more than this.
inline constexpr double kMostGainInContext = 9;
/// For each factor of e in the number of searches that found a pose.
inline constexpr double kWeightOfAgreement = 2.7;
/// More searches than this tell a pose from its rivals, but not from chance.
inline constexpr double kMostAgreeing = 6;
/// Chance is measured as if each scan had been tried on at least so many others.
inline constexpr std::size_t kPartnersOfChance = 32;
/// The share of a merge's log odds that comes from all of its links. The rest is that of the best.
inline constexpr double kWeightOfAllLinks = 0.3;
/// A link with these log odds does not fit. Lower ones say no more, as where a mirror shows a room that is
/// not there.
inline constexpr double kWorstLink = -10;
/// With a larger share of its contacts seen from opposite sides, a fit has pulled the two faces of a wall or
/// a floor together, and must not move any scan.
inline constexpr double kMostOpposed = 0.2;
/// Two places with one plan differ by more than this, beyond the change that is usual in their set.
inline constexpr double kMostChange = 0.1;
/// What a pose loses for each unit of change beyond the usual. Half a unit costs the most.
inline constexpr double kCostOfChange = 8;

// Features.

/// A distorted scan of a part has a quarter of its contacts in agreement, and points in a volume a tenth.
inline constexpr double kLeastAgreement = 0.18;
/// Right poses of real scans have more than this, unless they are bent or show foliage.
inline constexpr double kLooseAgreement = 0.4;
/// Noisy normals on a plane give less information than this, and real shape more.
inline constexpr double kLeastInformation = 0.0015;
/// A pose with this much has half the hold of a firm one.
inline constexpr double kHalfHold = 0.007;
/// Mirror images have a larger share of diverging or missing samples than this, and ordinary pairs a smaller.
inline constexpr double kNegligibleShare = 0.06;
/// Shading follows shape and a refinement seeks likeness, so the textures of wrong poses correlate about this
/// well.
inline constexpr double kChanceLikeness = 0.3;
/// Where a guess lays only floor on floor, the contradiction is above this.
inline constexpr double kMostContradiction = 0.45;
/// In radii. Look-alike shapes can fit probes this closely, however many there are.
inline constexpr double kLookAlikeNoise = 0.015;
/// Clouds that share this much have more in common than the one wall of a hard pair.
inline constexpr double kMostOfACloud = 0.6;
/// A facet with this share of the smaller surface is a floor or a wall. The rest is detail, which the voxels
/// resolve poorly if it is under the second share.
inline constexpr double kLargeFacet = 0.05, kMostDetail = 0.25;
/// Details with fewer facets in contact are only the ragged edge of a plane.
inline constexpr double kFewestFacets = 2;

// Distances between poses, in radii of the smaller cloud.

/// Refinements from nearby starts end closer together than this, which is about 12 degrees.
inline constexpr double kSameAnswer = 0.2;
/// Slides are tried this many times as far, since refinement pulls them back.
inline constexpr double kSlideReach = 1.6;
/// A guess that moves farther than this as it is refined was only a start, and gets no credit.
inline constexpr double kNearGuess = 0.3;

/// A smaller tilt, of about two degrees, is a vehicle's sway, which a level pose lives with.
inline constexpr double kLeastTilt = 0.025;

/// A chain of scans bends by up to this share of its length.
inline constexpr double kDrift = 0.05;

// Scales.

/// A smaller change of scale is a scanner's calibration or a part's shrinkage, which a rigid pose lives with.
inline constexpr double kLeastRescaling = 1.05;
/// The same for one axis alone, such as the depth of a camera.
inline constexpr double kLeastStretch = 1.1;
/// Clouds whose sizes differ by more than this may be in feet and in metres.
inline constexpr double kSuspectSizes = 2.5;
/// Two level scans of one place seldom differ by more than this in their relief, or by its root in width.
inline constexpr double kSuspectHeights = 2;

}  // namespace pcl::concave
