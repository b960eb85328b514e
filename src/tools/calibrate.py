"""Refits the weights of the log odds to pairs with known poses, and judges them on scenes left out in turn.

The exit status is 2 for bad input.
"""

import argparse
import json
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pairs import Array, Judge, Pair, ToolError, find_pairs
from scipy.optimize import minimize

Row = dict[str, Any]
Indices = NDArray[np.intp]
Bounds = Sequence[tuple[float | None, float | None]] | None
#: Terms overlap, so a free fit may turn one round. A pose with less in contact would then beat its own superset.
SIGNS: dict[str, tuple[float | None, float | None]] = {
    **dict.fromkeys(("facets", "contact_share", "outline", "information", "appearance", "area"), (0, None)),
    **dict.fromkeys(("rmse", "contradiction", "diverging", "misfit"), (None, 0)),
    **dict.fromkeys(("facets_seen_through", "opposed", "beyond"), (None, 0)),
    # A prior rather than evidence: the search takes it back out of the odds of a guess.
    "places": (-1, -1),
}
#: Draws each weight to its present value, with a deviation of three. One that the pairs say nothing of stays there.
RIDGE = 0.1
#: A few truths are themselves wrong, so no pair may cost more than one of this likelihood.
WRONG_TRUTHS = 1e-4
FEWEST_SCENES = 3
BANDS = (0, 0.1, 0.5, 0.8, 0.9, 0.99, 1)


def rows_of(pair: Pair, program: str, within: float) -> list[Row]:
    """A row for each pose as it stood when the rounds of proposals ended, or for each that was tried as a copy."""
    trace = [record for record in pair.run(program, "--verbose").trace if record["variant"] == "as_given"]
    ranked = {record["estimator"]: record for record in trace if record["stage"] in ("guess", "decide")}
    records = [record for record in trace if record["stage"] == "copies"] or list(ranked.values())
    judge = Judge(pair, program)
    rows = []
    for number, pose in enumerate(pose for record in records for pose in record["leaders"]):
        error = judge.error(pose["transform"])
        # Just outside the tolerance, it may be the truth that is off. And no truth says whether a slide is right.
        if pose["terms"] and not within <= error < 2 * within and pose["terms"]["play"][0] == 0:
            # Copies do not compete with each other.
            contest = f"{pair.name} {number}" if pose["weights"] == "copies" else pair.name
            rows.append({"pair": contest, "scene": pair.scene, "right": error < within} | pose)
    return rows


def shares_of(log_odds: Array, pair: Indices) -> tuple[Array, Array]:
    """Each pose's probability among those of its pair, and each pair's probability that none is right."""
    odds = np.exp(np.minimum(log_odds, 100))
    total = 1 + np.bincount(pair, odds)
    return odds / total[pair], 1 / total


def likelihoods_of(log_odds: Array, right: Array, pair: Indices) -> Array:
    """For each pair, the probability that was given to its right poses, or to none being right if none is."""
    shares, none = shares_of(log_odds, pair)
    return np.where(np.bincount(pair, right) > 0, np.bincount(pair, shares * right), none)


def fit(terms: Array, right: Array, pair: Indices, present: Array, bounds: Bounds = None) -> Array:
    """A conditional logit model, by maximum likelihood: the poses of a pair compete with each other and with none."""

    def loss(weights: Array) -> tuple[float, Array]:
        shares, likelihoods = shares_of(terms @ weights, pair)[0], likelihoods_of(terms @ weights, right, pair)
        slopes = (shares * likelihoods[pair] - shares * right) / (likelihoods[pair] + WRONG_TRUTHS)
        cost = -np.log(likelihoods + WRONG_TRUTHS).sum() + RIDGE * ((weights - present) ** 2).sum() / 2
        return float(cost), terms.T @ slopes + RIDGE * (weights - present)

    return minimize(loss, present, jac=True, method="L-BFGS-B", bounds=bounds).x


def held_out_log_odds(
    terms: Array, right: Array, pair: Indices, scenes: Sequence[str], present: Array, bounds: Bounds = None
) -> Array:
    """Each pose's log odds, by weights that were fitted without its scene."""
    log_odds = np.zeros(len(right))
    for scene in set(scenes):
        out = np.array(scenes) == scene
        log_odds[out] = terms[out] @ fit(terms[~out], right[~out], pair[~out], present, bounds)
    return log_odds


def print_reliability(right: Array, pair: Indices, by_name: dict[str, Array]) -> None:
    """How often the likeliest pose of a pair is right, by the probability that it was given."""
    columns = []
    for name, log_odds in by_name.items():
        order = np.lexsort((-log_odds, pair))
        winners = order[np.unique(pair[order], return_index=True)[1]]
        bands = np.digitize(shares_of(log_odds, pair)[0][winners], BANDS[1:-1])
        found = (right[winners][bands == band] for band in range(len(BANDS) - 1))
        loss = -np.log(likelihoods_of(log_odds, right, pair) + WRONG_TRUTHS).mean()
        columns.append([name, *(f"{int(each.sum())} of {len(each)}" for each in found), f"{loss:.4f}"])
    labels = ["claimed", *(f"{low} to {high}" for low, high in pairwise(BANDS)), "log loss"]
    for label, *cells in zip(labels, *columns, strict=True):
        print(f"  {label:14}{''.join(f'{cell:>28}' for cell in cells)}")


def calibrate_weights(name: str, rows: Sequence[Row]) -> dict[str, float]:
    """Prints how the present and the refitted weights do. Empty if these rows cannot show that."""
    right = np.array([row["right"] for row in rows], np.float64)
    pair = np.unique([row["pair"] for row in rows], return_inverse=True)[1]
    scenes = [row["scene"] for row in rows]
    print(f"{name}: {len(rows)} poses, {pair.max() + 1} pairs, {len(set(scenes))} scenes, {int(right.sum())} right")
    if min(len({row["scene"] for row in rows if row["right"] == kind}) for kind in (True, False)) < FEWEST_SCENES:
        print(f"  Not fitted: that takes right poses and wrong ones from {FEWEST_SCENES} scenes each.")
        return {}
    terms = np.array([[value for value, _ in row["terms"].values()] for row in rows])
    present = np.array([weight for _, weight in rows[0]["terms"].values()])
    bounds = [SIGNS.get(term, (None, None)) for term in rows[0]["terms"]]
    weights = fit(terms, right, pair, present, bounds)
    for term, before, after in zip(rows[0]["terms"], present, weights, strict=True):
        print(f"  {term:24}{before:8.2f} >{after:7.2f}")
    held_out = held_out_log_odds(terms, right, pair, scenes, present, bounds)
    print_reliability(right, pair, {"right, as it is": terms @ present, "refitted, scene left out": held_out})
    return {term: weight for term, weight in zip(rows[0]["terms"], weights, strict=True) if term != "places"}


def calibrate(arguments: argparse.Namespace) -> None:
    for path in (arguments.features, arguments.write):
        if path and path.exists():
            raise ToolError(f"{path} exists, and is not overwritten")
    pairs = find_pairs(arguments.folders)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        by_pair = pool.map(lambda pair: rows_of(pair, arguments.program, arguments.within), pairs)
        rows = [row for of_pair in by_pair for row in of_pair]
    if arguments.features:
        arguments.features.write_text("".join(json.dumps(row) + "\n" for row in rows))
    lines = [
        f"{name} {term} {round(weight, 2) + 0.0:g}\n"
        for name in sorted({row["weights"] for row in rows})
        for term, weight in calibrate_weights(name, [row for row in rows if row["weights"] == name]).items()
    ]
    if not lines:
        raise ToolError(f"nothing was fitted: it takes surfaces or curves of at least {FEWEST_SCENES} scenes")
    if arguments.write:
        arguments.write.write_text("".join(lines))


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", help="a pcl_concave_align, with any flags of its own in the same word")
    parser.add_argument("folders", nargs="+", type=Path, help="of pairs with known poses")
    parser.add_argument("--features", type=Path, help="write every pose with its features here, as lines of JSON")
    parser.add_argument("--write", type=Path, metavar="FILE", help="write the weights, for --calibration")
    parser.add_argument("--within", type=float, default=0.2, help="the error of a right pose, in radii (default 0.2)")
    parser.add_argument("--jobs", type=int, default=1, help="pairs to run at once (default 1)")
    try:
        calibrate(parser.parse_args(words))
    except (ToolError, OSError) as error:
        print(f"calibrate: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
