"""Draws the experiments' results."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from methods import ALONE, DEFAULT, DESCENT
from trials import Array, Damage

# For each damage, each trial's errors by method.
Errors = dict[Damage, list[dict[str, float]]]
# A title, the member of Damage that varies, and the damages.
Sweep = tuple[str, str, list[Damage]]

AXIS_LABELS = {"outliers": "outliers per inlier", "occlusion": "share occluded", "told": "n_p / true pairs"}
COLOURS = {ALONE: "black", DESCENT: "#e66100", DEFAULT: "#1a6fc4"}
RIVAL_STYLES = {"PCL ICP": "s:", "CPD": "^:", "GMMReg": "v:", "RPM": "D:"}


def draw_errors(results: dict[str, Errors], sweeps: list[Sweep], path: Path) -> None:
    figure, axes = plt.subplots(
        len(results), len(sweeps), figsize=(12, 2.1 * len(results) + 0.8), sharey=True, squeeze=False
    )
    legend = {}
    for row, (test, errors) in zip(axes, results.items(), strict=True):
        row[0].set_ylabel(f"{test}\nmean error (radii)", fontsize=9)
        for axis, (title, member, damages) in zip(row, sweeps, strict=True):
            for method in errors[damages[0]][0]:
                (legend[method],) = axis.semilogy(
                    [getattr(damage, member) for damage in damages],
                    [np.mean([trial[method] for trial in errors[damage]]) for damage in damages],
                    RIVAL_STYLES.get(method.split(",")[0], "o-"),
                    color=COLOURS.get(method, "grey"),
                    markersize=4,
                )
            axes[0][list(row).index(axis)].set_title(title, fontsize=10)
            axes[-1][list(row).index(axis)].set_xlabel(AXIS_LABELS[member])
    figure.legend(legend.values(), legend.keys(), loc="lower center", ncol=4, frameon=False)
    figure.tight_layout(rect=(0, 0.6 / figure.get_figheight(), 1, 1))
    figure.savefig(path, dpi=85)


def draw_bounds(traces: dict[str, dict[str, Array]], path: Path) -> None:
    """`traces` holds, for each approach and bound, the mean lower and upper bound at each iteration."""
    figure, axes = plt.subplots(len(traces), 2, figsize=(9, 2.6 * len(traces)), squeeze=False)
    for row, (approach, by_bound) in zip(axes, traces.items(), strict=True):
        for side, axis in enumerate(row):
            for bound, trace in by_bound.items():
                axis.plot(trace[:, side], label=f"{bound} bound")
            axis.set_title(f"{approach}: {('lower', 'upper')[side]} bound", fontsize=10)
            axis.set_xlabel("iteration")
        # Approach one starts millions of times lower, which would flatten the rest.
        row[0].set_ylim(1.5 * min(trace[len(trace) // 5, 0] for trace in by_bound.values()), 0)
        row[0].set_ylabel("energy (target radii²)")
    axes[0][0].legend(frameon=False)
    figure.tight_layout()
    figure.savefig(path, dpi=85)
