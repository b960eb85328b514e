"""Batches of `solve_assignments` on each back end, and on SciPy."""

from __future__ import annotations

import array
import importlib.util
import json
import math
import random
import time
from pathlib import Path
from typing import Any

from programs import CPUS, GPU, CheckError, run
from table import Table, duration

HAS_SCIPY = importlib.util.find_spec("scipy") is not None
# A batch repeats this many different matrices.
MATRICES = 8


def squared_distances(size: int) -> array.array[float]:
    """Between random points in a cube, which is as hard as the searches' problems. Random entries are easier."""
    uniform = random.Random(size).random
    costs = array.array("f")
    for _ in range(MATRICES):
        rows, columns = ([(uniform(), uniform(), uniform()) for _ in range(size)] for _ in range(2))
        costs.extend((a - x) ** 2 + (b - y) ** 2 + (c - z) ** 2 for a, b, c in rows for x, y, z in columns)
    return costs


def by_scipy(costs: array.array[float], size: int, pairs: int) -> tuple[float, float]:
    """The seconds for one matrix, padding excluded, and the sum of all their optima."""
    import numpy as np
    from padding import padded
    from scipy.optimize import linear_sum_assignment

    seconds = total = 0.0
    for matrix in np.array(costs, float).reshape(-1, size, size):
        square = padded(matrix, pairs)
        start = time.perf_counter()
        columns = linear_sum_assignment(square)[1]
        seconds += time.perf_counter() - start
        total += sum(matrix[i, j] for i, j in enumerate(columns[:size]) if j < size)
    return seconds / MATRICES, total


def first_win(counts: list[int], gpu: list[float], cpu: list[float]) -> str:
    """The count from which the GPU is quicker at every larger one too."""
    last_loss = max((count for count, ours, theirs in zip(counts, gpu, cpu) if ours >= theirs), default=0)
    return next((f"from {count:,}" for count in counts if count > last_loss), f"not up to {counts[-1]:,}")


def compare(size: int, largest: int, work: Path, table: Table) -> None:
    """Doubles the batch up to `largest` matrices."""
    pairs = 2 * size // 3
    costs = squared_distances(size)
    (work / "costs").write_bytes(costs.tobytes())
    counts = [1 << power for power in range(largest.bit_length())]
    runs: dict[str, Any] = {}
    for solver in [GPU, *CPUS]:
        line = ["bin/time_batches", work / "costs", size, pairs, solver.backend, solver.threads, *counts]
        runs[solver.name] = json.loads(run(*line)[0])
    scipy_seconds, optimum = by_scipy(costs, size, pairs) if HAS_SCIPY else (None, None)

    job = f"{size} x {size}, {pairs} pairs"
    for at in sorted({0, len(counts) // 2, len(counts) - 1}):
        seconds = {name: of_solver["seconds"][at] for name, of_solver in runs.items()}
        if scipy_seconds is not None:
            seconds["SciPy"] = scipy_seconds * counts[at]
        table.add(f"{job}: a batch of {counts[at]:,}", seconds)
    gpu = runs[GPU.name]
    wins = {cpu.name: first_win(counts, gpu["seconds"], runs[cpu.name]["seconds"]) for cpu in CPUS}
    table.add_text(f"{job}: batches that the GPU wins", {GPU.name: f"{duration(gpu['start'])} to start", **wins})

    for cpu in CPUS:
        if gpu["totals"] != runs[cpu.name]["totals"]:
            raise CheckError(f"the costs are {gpu['totals']} on the GPU, and {runs[cpu.name]['totals']} on the CPU")
    total = gpu["totals"][counts.index(MATRICES)]
    if optimum is not None and not math.isclose(total, optimum, rel_tol=1e-5):
        raise CheckError(f"the cost is {total} on the GPU, and {optimum} by SciPy")
