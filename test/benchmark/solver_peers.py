"""Runs solver_benchmark, then the same matrices through SciPy and lap, and prints the ratios."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import lap
import numpy as np
from numpy.typing import NDArray
from padding import padded
from scipy.optimize import linear_sum_assignment

Matrix = NDArray[np.float64]
PEERS: dict[str, Callable[[Matrix], NDArray[np.intp]]] = {
    "SciPy": lambda costs: linear_sum_assignment(costs)[1],
    "lap": lambda costs: lap.lapjv(costs, return_cost=False)[0],
}


def time_peer(name: str, matrices: Matrix, pairs: int) -> tuple[float, float]:
    """The best of three mean times in milliseconds, padding excluded, and the summed optima."""
    squares = [padded(costs, pairs) for costs in matrices]
    times = []
    for _ in range(3):
        start = time.perf_counter()
        answers = [PEERS[name](square) for square in squares]
        times.append((time.perf_counter() - start) / len(squares) * 1000)
    size = matrices.shape[1]
    chosen = (
        costs[i, j] for costs, row in zip(matrices, answers, strict=True) for i, j in enumerate(row[:size]) if j < size
    )
    return min(times), sum(chosen)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.argv[1], folder, "--benchmark_format=json", "--benchmark_filter=simplicial|certified"]
        for run in json.loads(subprocess.check_output(line))["benchmarks"]:
            size, pairs = map(int, run["name"].split("_")[1:])
            matrices = np.fromfile(Path(folder) / run["name"], np.float32).reshape(-1, size, size).astype(float)
            peers = {name: time_peer(name, matrices, pairs) for name in PEERS}
            for name, (_, total) in peers.items():
                if not np.isclose(total, run["total_cost"], rtol=1e-5, atol=1e-4):
                    raise SystemExit(f"{run['name']}: {name} found {total}, and we found {run['total_cost']}")
            ratio = min(ms for ms, _ in peers.values()) / run["real_time"]
            listed = ", ".join(f"{name} {ms:.2f} ms" for name, (ms, _) in peers.items())
            print(f"{run['name']}: ours {run['real_time']:.3f} ms, {listed}; {ratio:.1f} times the quicker")


if __name__ == "__main__":
    main()
