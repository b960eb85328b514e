"""Reruns the experiments of Lian and Zhang's paper. Start it through examples/paper/run."""

import argparse
from concurrent.futures import Executor, ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import figures
import methods
import numpy as np
from trials import Array, Damage, Trial, make_trial, prototype

SOLVED = 0.15  # The error, in radii, below which a trial counts as solved.
BOUND_ITERATIONS = 300
TRIALS = 10  # For each plotted point, at effort 1.
GO_ICP_SECONDS = 100
GO_ICP_DAMAGE = Damage(0.25)


@dataclass(frozen=True)
class Test:
    name: str
    dimension: int
    model: str
    rotated: bool


TESTS = [
    Test("2D similarity, upright", 2, "similarity", False),
    Test("2D affine, upright", 2, "affine", False),
    Test("3D axis scale, upright", 3, "axis-scale", False),
    Test("2D similarity, rotated", 2, "similarity", True),
    Test("3D similarity, rotated", 3, "similarity", True),
]
SWEEPS: list[figures.Sweep] = [
    ("outlier test", "outliers", [Damage(ratio) for ratio in (0.0, 0.25, 0.5, 1.0)]),
    ("occlusion + outlier test", "occlusion", [Damage(0.5, share) for share in (0.0, 0.15, 0.3)]),
    ("outlier test, 0.5", "told", [Damage(0.5, told=told) for told in (0.5, 0.75, 1.0)]),
    ("occlusion test, 0.15", "told", [Damage(0.5, 0.15, told) for told in (0.5, 0.75, 1.0)]),
]


class Experiments:
    def __init__(self, build: Path, shapes: list[Array], effort: float, pool: Executor) -> None:
        self.build, self.shapes, self.effort, self.pool = build, shapes, effort, pool

    def trials(self, count: int, dimension: int, damage: Damage, rotated: bool) -> list[Trial]:
        shapes = [shape for shape in self.shapes if shape.shape[1] == dimension]
        numbers = range(max(1, round(count * self.effort)))
        return [make_trial(shapes[n % len(shapes)], damage, rotated, np.random.default_rng(n)) for n in numbers]

    def errors(self, out: Path) -> None:
        damages = list(dict.fromkeys(damage for _, _, sweep in SWEEPS for damage in sweep))
        results: dict[str, figures.Errors] = {}
        for test in TESTS:
            run = partial(methods.errors_of_all, self.build, model=test.model, rotated=test.rotated)
            jobs = {d: self.pool.map(run, self.trials(TRIALS, test.dimension, d, test.rotated)) for d in damages}
            results[test.name] = {damage: list(job) for damage, job in jobs.items()}
            rows = [row for of_damage in results[test.name].values() for row in of_damage]
            print(f"{test.name}: solved of {len(rows)}")
            for method in rows[0]:
                print(f"  {method}: {sum(row[method] < SOLVED for row in rows)}", flush=True)
        figures.draw_errors(results, SWEEPS, out / "paper_errors.png")

    def go_icp(self, _out: Path) -> None:
        """The paper's rival for rotated shapes. Its grid alone takes longer than all other methods together."""
        if methods.GO_ICP in methods.missing_rivals():
            return
        trials = self.trials(TRIALS, 3, GO_ICP_DAMAGE, rotated=True)
        errors, seconds = np.array(list(self.pool.map(partial(methods.go_icp, patience=GO_ICP_SECONDS), trials))).T
        print(
            f"Go-ICP in 3D, {GO_ICP_DAMAGE.outliers} outliers per inlier: finished {np.isfinite(errors).sum()} of "
            f"{len(trials)}, solved {(errors < SOLVED).sum()}, median {np.median(seconds):.1f} s"
        )

    def bounds(self, out: Path) -> None:
        trials = self.trials(TRIALS, 2, Damage(0.5), rotated=False)
        limits = ["--max-depth", "60", "--node-limit", str(2 * BOUND_ITERATIONS), "--no-descent"]
        traces: dict[str, dict[str, Array]] = {}
        for approach, flags in (("approach one", ["--regularised"]), ("approach two", [])):
            for bound in ("fast", "lp"):
                line = [*flags, *limits, "--bound", bound]
                jobs = [self.pool.submit(methods.algorithm_one, self.build, t, "similarity", *line) for t in trials]
                runs = [job.result() for job in jobs]
                length = min(len(run["normalised_trace"]) for run in runs)
                mean = np.mean([run["normalised_trace"][:length] for run in runs], axis=0)
                traces.setdefault(approach, {})[bound] = mean
                seconds = np.mean([run["seconds"] for run in runs])
                print(f"{approach}, {bound} bound: {seconds:.2f} s, ends at {mean[-1].round(2)}", flush=True)
        figures.draw_bounds(traces, out / "paper_bounds.png")

    def causes(self, _out: Path) -> None:
        """Varies what the paper leaves open, to see whether any reading of it survives outliers."""
        usual = Damage(0.5)
        readings: list[tuple[str, Damage, list[str]]] = [
            ("no outliers", Damage(0.0), []),
            *((f"outliers {far} radii away", replace(usual, offset=far), []) for far in (0.0, 0.75, 1.5, 3.0)),
            *((f"outliers of deviation {wide}", replace(usual, spread=wide), []) for wide in (0.2, 1.0)),
            ("10,000 more nodes", usual, ["--max-depth", "60", "--node-limit", "10000"]),
            ("scale known to 1%", usual, ["--scale-range"]),
        ]
        print("reading: solved alone, with descent, by default; median energy alone over the default's")
        for name, damage, flags in readings:
            trials = self.trials(TRIALS, 2, damage, rotated=True)
            rows = np.array(list(self.pool.map(partial(compare_with_default, self.build, flags), trials)))
            print(f"  {name}: {(rows[:, :3] < SOLVED).sum(axis=0)} of {len(rows)}; {np.median(rows[:, 3]):.1f}")


def compare_with_default(build: Path, flags: list[str], trial: Trial) -> list[float]:
    if flags == ["--scale-range"]:
        flags = [*flags, str(0.99 * trial.scale), str(1.01 * trial.scale)]
    published = methods.algorithm_one(build, trial, "similarity", *flags)
    default = methods.default_search(build, trial, "similarity")
    answers = (published["alone"], published["descended"], default["transform"])
    errors = [trial.error(np.reshape(answer, (4, 4))) for answer in answers]
    return [*errors, published["energy_alone"] / default["energy"]]


def main() -> None:
    parts = ["errors", "go_icp", "bounds", "causes"]
    parser = argparse.ArgumentParser(prog="examples/paper/run", description=__doc__)
    parser.add_argument("shapes", nargs="*", type=Path, help="2D or 3D points as text (default: generated)")
    parser.add_argument("--effort", type=float, default=1, help="multiplies the numbers of trials")
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--build", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--out", type=Path, help="folder for the plots (default: paper/ in the build folder)")
    args = parser.parse_args()

    try:
        shapes = [prototype(np.loadtxt(path, ndmin=2)) for path in args.shapes]
    except (OSError, ValueError) as error:
        parser.error(str(error))
    for dimension in {2, 3} - {shape.shape[1] for shape in shapes}:
        shapes.append(prototype(np.loadtxt(args.build / "samples" / f"shape{dimension}d.txt")))
    out = args.out or args.build / "paper"
    out.mkdir(parents=True, exist_ok=True)
    for name in methods.missing_rivals():
        print(f"not installed, so left out: {name}")
    with ProcessPoolExecutor() as pool:
        experiments = Experiments(args.build, shapes, args.effort, pool)
        for part in [args.only] if args.only else parts:
            getattr(experiments, part)(out)
    print(f"plots are in {out}")


if __name__ == "__main__":
    main()
