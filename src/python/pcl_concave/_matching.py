"""The one-to-one matching of a registration, and the solver for any matrix of costs."""

import operator
import threading
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pcl_concave import _native
from pcl_concave._arrays import Floats, as_numbers
from pcl_concave._clouds import Cloud, is_path, load
from pcl_concave._deformation import Deformation, bent

Indices = NDArray[np.int64]
_BACKENDS = ("auto", "cpu", "cuda")
#: Holds the clouds of each thread's last registration, so that `align(a + 1, b).pairs` finds them.
_latest = threading.local()


def _reference_to(cloud: Cloud) -> Callable[[], Cloud]:
    """Gives None once the cloud is gone."""
    with suppress(TypeError):
        if not is_path(cloud):
            return weakref.ref(cloud)
    return lambda: cloud


class Matcher:
    """What it takes to match a result's points later. A list of results must not keep all their clouds alive."""

    def __init__(self, source: Cloud, target: Cloud, options: _native.MatchingOptions) -> None:
        _latest.clouds = source, target
        self._references = _reference_to(source), _reference_to(target)
        self._options = options

    def pairs_under(self, transform: Floats, deformation: Deformation | None) -> Indices | None:
        source, target = (reference() for reference in self._references)
        if source is None or target is None:
            return None
        return self.pairs_of((load(source, "source"), load(target, "target")), transform, deformation)

    def pairs_of(self, inputs: Sequence[_native.Input], transform: Floats, deformation: Deformation | None) -> Indices:
        found = _native.pairs(bent(inputs[0], deformation), inputs[1], transform.ravel().tolist(), self._options)
        return np.frombuffer(found, np.int64).reshape(-1, 2)


def solve_assignment(
    costs: ArrayLike,
    k: int | None = None,
    *,
    backend: Literal["auto", "cpu", "cuda"] = "auto",
    threads: int = 0,
) -> tuple[Indices, Indices]:
    """The rows, in rising order, and the columns of the cheapest `k` entries with no two in one row or column.

    By default `k` is the length of the shorter side, as in SciPy's `linear_sum_assignment`. `costs` may be a stack
    of matrices, and the indices then have the same leading axes. It is solved in single precision.
    """
    matrices = as_numbers(costs, "costs")
    if matrices.ndim < 2:
        raise ValueError(f"the costs must be a matrix or a stack of them, but their shape is {matrices.shape}")
    if backend not in _BACKENDS:
        raise ValueError(f"backend takes one of {', '.join(_BACKENDS)}; not {backend!r}")
    *batch, rows, columns = matrices.shape
    k = min(rows, columns) if k is None else operator.index(k)
    if not 0 <= k <= min(rows, columns):
        raise ValueError(f"cannot choose {k} pairs from a matrix of {rows} x {columns}")
    if threads < 0:
        raise ValueError("the number of threads cannot be negative")
    if matrices.size == 0:
        return np.empty((*batch, k), np.int64), np.empty((*batch, k), np.int64)
    with np.errstate(over="ignore"):
        stack = matrices.astype(np.float32).reshape(-1, rows, columns)
    found = np.frombuffer(_native.assignments(stack, k, _BACKENDS.index(backend), threads), np.intc).reshape(-1, rows)
    chosen = found >= 0
    return np.nonzero(chosen)[1].reshape(*batch, k), found[chosen].astype(np.int64).reshape(*batch, k)
