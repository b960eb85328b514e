"""Seconds for the matching of all points, beside SciPy's sparse solver on the same problem."""

import time

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.spatial import KDTree

import pcl_concave

Array = NDArray[np.float64]


def by_scipy(source: Array, target: Array, reach: float) -> int:
    """Each source point may take a column of its own instead, at the square of the reach. Returns the pairs."""
    near = KDTree(source).sparse_distance_matrix(KDTree(target), reach, output_type="coo_matrix")
    # A zero would count as no entry.
    near.data = 1 + (near.data / reach) ** 2
    costs = sparse.hstack([near, 2 * sparse.identity(len(source))]).tocsr()
    return int((sparse.csgraph.min_weight_full_bipartite_matching(costs)[1] < len(target)).sum())


def main() -> None:
    random = np.random.default_rng(0)
    for count in (10_000, 100_000, 1_000_000):
        beads = random.uniform(size=(count, 3))
        x, y = random.uniform(size=(2, 2, count))
        hills = np.stack([x, y, 0.1 * np.sin(9 * x) * np.cos(7 * y + 3 * x)], axis=-1)
        noisy = beads + random.normal(0, 0.05 / count ** (1 / 3), beads.shape)
        for name, (source, target) in (("beads", (noisy, beads)), ("two samples of a surface", hills)):
            result = pcl_concave.align(source, target, guess=np.eye(4))
            began = time.perf_counter()
            pairs = result.pairs
            line = f"{name}, {count} points: {len(pairs)} pairs in {time.perf_counter() - began:.2f} s"
            if count <= (100_000 if name == "beads" else 10_000):  # It takes too long on more.
                moved = result.apply(source)
                reach = np.linalg.norm(moved[pairs[:, 0]] - target[pairs[:, 1]], axis=1).max()
                began = time.perf_counter()
                line += f"; SciPy {by_scipy(moved, target, reach)} in {time.perf_counter() - began:.2f} s"
            print(line, flush=True)


if __name__ == "__main__":
    main()
