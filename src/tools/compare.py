"""Compares two builds of the program case by case: what was gained and lost, and the ratio of their times.

The exit status is 1 if the new build is worse by more than chance explains, and 2 for bad input.
"""

import argparse
import statistics
import sys
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from pairs import Judge, Pair, Run, ToolError, find_pairs
from scipy.stats import binomtest

#: The chance of raising an alarm for two builds that are equally good, over all rows together.
FALSE_ALARM_RATE = 0.05


@dataclass(frozen=True)
class Outcome:
    #: The pose is right, or the clouds do not match and were refused.
    right: bool
    #: Converged but wrong.
    misled: bool
    #: Right but not converged.
    doubted: bool
    seconds: float

    def __str__(self) -> str:
        return (
            "converged but wrong" if self.misled else "doubted" if self.doubted else "right" if self.right else "missed"
        )


Case = tuple[Outcome, Outcome]
#: Each measure, and whether more of it is better.
MEASURES = {"right": True, "misled": False, "doubted": False}


def outcome_of(run: Run, pair: Pair, judge: Judge, within: float) -> Outcome:
    placed = judge.error(run.report["transform"]) < within
    # A symmetric part is rightly called ambiguous.
    claimed = run.report["converged"] or (len(pair.truths) > 1 and run.report["cause"] == "symmetry")
    right = placed if pair.truths else not claimed
    return Outcome(right, claimed and not placed, placed and not claimed, run.seconds)


def run_case(pair: Pair, old: str, new: str, within: float, new_first: bool) -> Case:
    judge = Judge(pair, old)
    runs = [pair.run(new), pair.run(old)][::-1] if new_first else [pair.run(old), pair.run(new)]
    return outcome_of(runs[0], pair, judge, within), outcome_of(runs[1], pair, judge, within)


def changes(cases: Sequence[Case], measure: str) -> tuple[int, int]:
    """How many cases have it only in the new build, and how many only in the old."""
    values = [(getattr(old, measure), getattr(new, measure)) for old, new in cases]
    return values.count((False, True)), values.count((True, False))


def chance_of(worse: int, better: int) -> float:
    """That so many of the changes would be for the worse if each went either way: McNemar's exact test."""
    return float(binomtest(worse, worse + better, alternative="greater").pvalue) if worse + better else 1.0


def print_table(suites: dict[str, list[Case]]) -> list[str]:
    """Returns the measures in which the new build is worse by more than chance explains."""
    rows = [*suites.items(), ("all", [case for cases in suites.values() for case in cases])]
    titles = ("right", "converged but wrong", "right but doubted")
    print(f"{'suite':20}{'cases':>6}  {''.join(f'{title:30}' for title in titles)}median s   ratio")
    alarms = []
    for suite, cases in rows:
        cells = []
        for measure, is_good in MEASURES.items():
            more, fewer = changes(cases, measure)
            chance = chance_of(fewer, more) if is_good else chance_of(more, fewer)
            before = sum(getattr(old, measure) for old, _ in cases)
            cells.append(f"{f'{before} > {before + more - fewer}':13}{f'+{more} -{fewer}':9}p {chance:<6.2f}")
            if chance < FALSE_ALARM_RATE / (len(rows) * len(MEASURES)):
                alarms.append(f"{suite} ({measure})")
        old_time, new_time = (statistics.median(case[side].seconds for case in cases) for side in (0, 1))
        print(f"{suite:20}{len(cases):6}  {''.join(cells)}{old_time:8.3f}{new_time / old_time:8.2f}")
    return alarms


def compare(arguments: argparse.Namespace) -> int:
    pairs = find_pairs(arguments.folders)

    def run(number: int) -> Case:
        # Whichever runs second finds the files in the cache, so they take turns.
        return run_case(pairs[number], arguments.old, arguments.new, arguments.within, number % 2 == 1)

    suites = defaultdict(list)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        for pair, (old, new) in zip(pairs, pool.map(run, range(len(pairs))), strict=True):
            suites[pair.suite].append((old, new))
            if str(old) != str(new):
                print(f"{pair.name}: {old} > {new}", flush=True)
    alarms = print_table(suites)
    print(f"Worse by more than chance explains: {', '.join(alarms) or 'nothing'}.")
    return 1 if alarms else 0


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("old", help="a pcl_concave_align, with any flags of its own in the same word")
    parser.add_argument("new")
    parser.add_argument("folders", nargs="+", type=Path, help="of pairs with known poses")
    parser.add_argument("--within", type=float, default=0.2, help="the error of a right pose, in radii (default 0.2)")
    parser.add_argument("--jobs", type=int, default=1, help="pairs to run at once (default 1)")
    try:
        return compare(parser.parse_args(words))
    except ToolError as error:
        print(f"compare: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
