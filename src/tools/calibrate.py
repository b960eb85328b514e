"""Refits the weights of the log odds to pairs with known poses, and judges them on scenes left out in turn.

The exit status is 2 for bad input.
"""

import argparse
import json
import re
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from pairs import Array, Judge, Pair, ToolError, find_pairs
from scipy.optimize import minimize
from scipy.special import expit

Row = dict[str, Any]
#: Keeps the weights finite where a few scenes can be told apart perfectly. It is a prior deviation of ten.
RIDGE = 0.01
FEWEST_SCENES = 3


def rows_of(pair: Pair, program: str, within: float) -> list[Row]:
    """A row for each pose that the program found, as it stood when the rounds of proposals ended."""
    trace = pair.run(program, "--verbose").trace
    ranked = [each for each in trace if each["variant"] == "as_given" and each["stage"] in ("guess", "decide")]
    judge = Judge(pair, program)
    rows = []
    for estimator, record in {each["estimator"]: each for each in ranked}.items():
        for rank, pose in enumerate(record["leaders"]):
            error = judge.error(pose["transform"])
            # Just outside the tolerance, it may be the truth that is off.
            if pose["terms"] and not within <= error < 2 * within:
                labels = {"pair": pair.name, "scene": pair.scene, "estimator": estimator, "rank": rank}
                rows.append(labels | {"right": error < within} | pose)
    return rows


def fit(terms: Array, right: Array) -> Array:
    """Logistic regression, by maximum likelihood."""

    def loss(weights: Array) -> tuple[float, Array]:
        log_odds = terms @ weights
        cost = np.sum(np.logaddexp(0, log_odds) - right * log_odds) + RIDGE * weights @ weights / 2
        return float(cost), terms.T @ (expit(log_odds) - right) + RIDGE * weights

    return minimize(loss, np.zeros(terms.shape[1]), jac=True, method="BFGS").x


def held_out_log_odds(terms: Array, right: Array, scenes: Sequence[str]) -> Array:
    """Each pose's log odds, by weights that were fitted without its scene."""
    log_odds = np.zeros(len(right))
    for scene in set(scenes):
        left_out = np.array(scenes) == scene
        log_odds[left_out] = terms[left_out] @ fit(terms[~left_out], right[~left_out])
    return log_odds


def print_reliability(right: Array, by_name: dict[str, Array]) -> None:
    print(f"  {'claimed':14}{''.join(f'{name:>28}' for name in by_name)}")
    for low, high in pairwise((0, 0.01, 0.1, 0.5, 0.9, 0.99, 1)):
        cells = []
        for log_odds in by_name.values():
            found = right[(expit(log_odds) > low) & (expit(log_odds) <= high)]
            cells.append(f"{found.mean():.3f} of {len(found):6}" if len(found) else "")
        print(f"  {f'{low} to {high}':14}{''.join(f'{cell:>28}' for cell in cells)}")
    losses = (np.mean(np.logaddexp(0, log_odds) - right * log_odds) for log_odds in by_name.values())
    print(f"  {'log loss':14}{''.join(f'{loss:28.4f}' for loss in losses)}")


def calibrate_estimator(estimator: str, rows: Sequence[Row]) -> Array | None:
    """Prints how the present and the refitted weights do. None if these rows cannot show that."""
    right = np.array([row["right"] for row in rows], np.float64)
    scenes = [row["scene"] for row in rows]
    print(f"{estimator}: {len(rows)} poses of {len(set(scenes))} scenes, of which {int(right.sum())} are right")
    if min(len({row["scene"] for row in rows if row["right"] == kind}) for kind in (True, False)) < FEWEST_SCENES:
        print(f"  Not fitted: that takes right poses and wrong ones from {FEWEST_SCENES} scenes each.")
        return None
    terms = np.array([[value for value, _ in row["terms"].values()] for row in rows])
    present = np.array([weight for _, weight in rows[0]["terms"].values()])
    weights = fit(terms, right)
    for name, before, after in zip(rows[0]["terms"], present, weights, strict=True):
        print(f"  {name:24}{before:8.2f} >{after:7.2f}")
    held_out = held_out_log_odds(terms, right, scenes)
    print_reliability(right, {"right, as it is": terms @ present, "refitted, scene left out": held_out})
    return weights


def with_weights(header: str, estimator: str, weights: Array) -> str:
    numbers = ", ".join(f"{weight:.2f}" for weight in weights)
    header, count = re.subn(rf"(k{estimator.title()}Weights = \{{)[^}}]*", rf"\g<1>{numbers}", header)
    if count != 1:
        raise ToolError(f"the header has no weights for {estimator}: it must be src/decide/weights.h or a copy")
    return header


def calibrate(arguments: argparse.Namespace) -> None:
    if arguments.features and arguments.features.exists():
        raise ToolError(f"{arguments.features} exists, and is not overwritten")
    header = arguments.write.read_text() if arguments.write else ""
    pairs = find_pairs(arguments.folders)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        by_pair = pool.map(lambda pair: rows_of(pair, arguments.program, arguments.within), pairs)
        rows = [row for of_pair in by_pair for row in of_pair]
    if arguments.features:
        arguments.features.write_text("".join(json.dumps(row) + "\n" for row in rows))
    fitted = {}
    for estimator in sorted({row["estimator"] for row in rows}):
        weights = calibrate_estimator(estimator, [row for row in rows if row["estimator"] == estimator])
        if weights is not None:
            fitted[estimator] = weights
    if not fitted:
        raise ToolError(f"nothing was fitted: it takes surfaces or curves of at least {FEWEST_SCENES} scenes")
    if arguments.write:
        for estimator, weights in fitted.items():
            header = with_weights(header, estimator, weights)
        arguments.write.write_text(header)


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("program", help="a pcl_concave_align, with any flags of its own in the same word")
    parser.add_argument("folders", nargs="+", type=Path, help="of pairs with known poses")
    parser.add_argument("--features", type=Path, help="write every pose with its features here, as lines of JSON")
    parser.add_argument("--write", type=Path, metavar="HEADER", help="put the weights into src/decide/weights.h")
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
