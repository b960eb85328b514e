"""Generated shapes that bend, beside pycpd and trimesh's non-rigid ICP.

The peers are local methods. They get the true pose as their start, and we get a random one.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import trimesh
from numpy.typing import NDArray
from pycpd import DeformableRegistration
from scipy.spatial.transform import Rotation

import pcl_concave

Array = NDArray[np.float64]
#: The source, the target, and the true places of the source's first points.
Case = tuple[Any, Any, Array]
CASES = 10
#: A result is right within so many radii.
RIGHT = 0.05


def waves(size: float, random: np.random.Generator) -> Callable[[Array], Array]:
    ways, phases, heights = random.normal(size=(3, 20)), random.uniform(0, 7, 20), random.normal(size=(20, 3))
    return lambda points: points + size * np.cos(points @ ways + phases) @ heights / np.sqrt(10)


def landmarks(random: np.random.Generator) -> Case:
    """Of 100, each side lacks 15 and has 20 strays."""
    points = random.uniform(-1, 1, (140, 3)) * [1, 0.8, 0.6]
    bent = waves(0.1, random)(points) + random.normal(0, 0.003, points.shape)
    return points[:105], np.vstack([bent[:70], bent[105:]]), bent[:70]


def pebbles(random: np.random.Generator) -> Case:
    """Two closed meshes that share no vertex."""
    lumps, bend = random.normal(size=(14, 3)), waves(0.08, random)

    def pebble() -> trimesh.Trimesh:
        ball = trimesh.creation.icosphere(3)
        ways = Rotation.random(random_state=random).apply(ball.vertices)
        sizes = np.linalg.norm(lumps, axis=1)
        radii = 0.7 + 0.14 * np.exp(22 * (ways @ lumps.T / sizes - 1)) @ sizes
        return trimesh.Trimesh(ways * radii[:, None] * [1.3, 1, 0.8], ball.faces, process=False)

    source, target = pebble(), pebble()
    target.vertices = bend(target.vertices)
    return source, target, bend(source.vertices)


def points_of(cloud: Any) -> Array:
    return np.array(getattr(cloud, "vertices", cloud))


def ours(source: Any, target: Any) -> Array:
    points = Rotation.random(random_state=0).apply(points_of(source)) + 3
    moved = trimesh.Trimesh(points, source.faces, process=False) if hasattr(source, "faces") else points
    return pcl_concave.align(moved, target, deform=True).apply(points)


def by_pycpd(alpha: float, beta: float, strays: float) -> Callable[[Any, Any], Array]:
    def run(source: Any, target: Any) -> Array:
        fit = DeformableRegistration(X=points_of(target), Y=points_of(source), alpha=alpha, beta=beta, w=strays)
        return np.array(fit.register()[0])

    return run


def scored(method: Callable[[Any, Any], Array], cases: list[Case]) -> tuple[float, int, float]:
    """The median error in radii, the number that are right, and the median seconds."""
    errors, seconds = [], []
    for source, target, truth in cases:
        began = time.perf_counter()
        moved = method(source, target)
        seconds.append(time.perf_counter() - began)
        errors.append(np.linalg.norm(moved[: len(truth)] - truth, axis=1).mean() / np.sqrt(truth.var(axis=0).sum()))
    return float(np.median(errors)), int(np.less(errors, RIGHT).sum()), float(np.median(seconds))


def main() -> None:
    for kind in (landmarks, pebbles):
        cases = [kind(np.random.default_rng(seed)) for seed in range(CASES)]
        strays = 0.5 if kind is landmarks else 0
        settings = [by_pycpd(alpha, beta, strays) for alpha in (2, 20, 200) for beta in (1, 2)]
        scores = {"ours": scored(ours, cases), "pycpd, best of 6": min(scored(each, cases) for each in settings)}
        if kind is pebbles:
            scores["trimesh's Amberg"] = scored(trimesh.registration.nricp_amberg, cases)
        for name, (error, right, seconds) in scores.items():
            print(f"{kind.__name__}, {name}: {right} of {CASES} right, error {error:.3f}, {seconds:.2f} s", flush=True)


if __name__ == "__main__":
    main()
