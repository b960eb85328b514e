"""The paper's outlier and occlusion tests."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]

# The paper says only "moderate". This is the RMS displacement, in radii.
DEFORMATION = 0.03


@dataclass(frozen=True)
class Damage:
    outliers: float  # On each side, for each point of the shape that is kept.
    occlusion: float = 0.0  # The share of the shape that each side loses.
    told: float = 1.0  # The paper's n_p, as a share of the true number of pairs.
    # The paper gives neither the centre of each side's outliers nor their deviation. Both are in radii.
    offset: float = 1.5
    spread: float = 0.5


@dataclass
class Trial:
    source: Array
    target: Array
    matches: int
    scale: float
    source_inliers: Array
    target_inliers: Array

    def error(self, matrix: Array) -> float:
        """The paper's measure: the mean distance between the moved true inliers and their partners."""
        d = self.source.shape[1]
        moved = self.source_inliers @ matrix[:d, :d].T + matrix[:d, 3]
        return float(np.linalg.norm(moved - self.target_inliers, axis=1).mean())


def radius(points: Array) -> float:
    return float(np.sqrt(points.var(axis=0).sum()))


def prototype(points: Array) -> Array:
    """Centres the shape, makes its radius 1, and orders it along a short closed tour, found by 2-opt."""
    points = (points - points.mean(axis=0)) / radius(points)
    distance = cdist(points, points)
    tour = np.arange(len(points))
    while True:
        after = np.roll(tour, -1)
        edges = distance[tour, after]
        gain = np.triu(edges[:, None] + edges - distance[np.ix_(tour, tour)] - distance[np.ix_(after, after)], 2)
        first, last = divmod(int(gain.argmax()), len(tour))
        if gain[first, last] < 1e-9:
            return points[tour]
        tour[first + 1 : last + 1] = tour[first + 1 : last + 1][::-1].copy()


def make_trial(shape: Array, damage: Damage, rotated: bool, rng: np.random.Generator) -> Trial:
    count, d = shape.shape
    warp = np.sin(shape @ rng.normal(size=(d, 6)) + rng.uniform(0, 2 * np.pi, 6)) @ rng.normal(size=(6, d))
    scene = shape + (warp - warp.mean(axis=0)) * DEFORMATION / radius(warp)

    kept = round(count * (1 - damage.occlusion))
    in_model, in_scene = ((rng.integers(count) + np.arange(kept)) % count for _ in range(2))
    shared = np.intersect1d(in_model, in_scene)
    side = rng.normal(size=d)
    side *= damage.offset / np.linalg.norm(side)
    clutter = rng.normal(scale=damage.spread, size=(2, round(damage.outliers * kept), d))

    turn = Rotation.random(random_state=rng) if d == 3 else Rotation.from_rotvec([0, 0, rng.uniform(0, 2 * np.pi)])
    scale = rng.uniform(0.5, 1.5)
    back = (turn.as_matrix()[:d, :d] if rotated else np.eye(d)) / scale
    shift = rng.normal(scale=2, size=d)  # Without it, the identity would be nearly right in the upright tests.
    return Trial(
        source=rng.permutation(np.vstack([shape[in_model], clutter[0] + side]) @ back + shift),
        target=rng.permutation(np.vstack([scene[in_scene], clutter[1] - side])),
        matches=round(damage.told * len(shared)),
        scale=scale,
        source_inliers=shape[shared] @ back + shift,
        target_inliers=scene[shared],
    )
