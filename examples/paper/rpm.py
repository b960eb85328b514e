"""Robust point matching with an affine map, after Chui and Rangarajan, "A new point matching algorithm for
non-rigid registration" (2003): soft assignments, made harder step by step as a temperature falls."""

import numpy as np
from scipy.spatial.distance import cdist
from trials import Array

COOLING = 0.93
STEPS_PER_TEMPERATURE = 5
MOST_BALANCING_ROUNDS = 20
BALANCED = 1e-2
# The pull towards the identity, for each point and unit of temperature. Of 0.01, 0.1 and 1, this solved the most
# trials with outliers.
STIFFNESS = 1.0
# Affinities below the exponential of this count for nothing, and would lead to slow subnormal numbers.
LEAST_EXPONENT = -60


def soft_assignment(
    affinity: Array, source_slack: Array, target_slack: Array, column_factor: Array
) -> tuple[Array, Array]:
    """Scales rows and columns until each sums to one with its slack, which is its share as an outlier.

    The columns' factors are returned too, as the start for the next step."""
    for _ in range(MOST_BALANCING_ROUNDS):
        row_factor = 1 / (affinity @ column_factor + source_slack)
        previous, column_factor = column_factor, 1 / (row_factor @ affinity + target_slack)
        if np.abs(column_factor / previous - 1).max() < BALANCED:
            break
    return row_factor[:, None] * affinity * column_factor, column_factor


def register(source: Array, target: Array) -> tuple[Array, Array]:
    """The matrix and the shift that take the source to the target, starting from the identity."""
    count, dimension = source.shape
    lifted = np.c_[source, np.ones(count)]
    identity = np.eye(dimension + 1, dimension)
    stiff = np.diag([1.0] * dimension + [0.0])
    hottest = cdist(source, target, "sqeuclidean").max()
    coldest = np.sort(cdist(source, source, "sqeuclidean"))[:, 1].mean() / 10

    def affinity(first: Array, second: Array, temperature: float) -> Array:
        exponent = np.maximum(cdist(first, second, "sqeuclidean") / (-2 * temperature), LEAST_EXPONENT)
        return np.asarray(np.exp(exponent) / temperature)

    affine, temperature, factors = identity, hottest, np.ones(len(target))
    while temperature > coldest:
        for _ in range(STEPS_PER_TEMPERATURE):
            moved = lifted @ affine
            # Each cloud's outliers belong to a cluster at the other's centroid, which is never cooled.
            weights, factors = soft_assignment(
                affinity(moved, target, temperature),
                affinity(moved, target.mean(axis=0, keepdims=True), hottest)[:, 0],
                affinity(moved.mean(axis=0, keepdims=True), target, hottest)[0],
                factors,
            )
            penalty = STIFFNESS * count * temperature * stiff
            normal = lifted.T @ (weights.sum(axis=1)[:, None] * lifted) + penalty
            affine = np.linalg.solve(normal, lifted.T @ weights @ target + penalty @ identity)
        temperature *= COOLING
    return affine[:-1].T, affine[-1]
