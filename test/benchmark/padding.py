"""Poses a k-cardinality assignment for solvers that match every row."""

from __future__ import annotations

from typing import Any

import numpy as np


def padded(costs: np.ndarray[Any, Any], pairs: int) -> np.ndarray[Any, Any]:
    """Dummy rows and columns take the unmatched points at no cost, and may not take each other."""
    size = len(costs)
    square = np.pad(costs - costs.min(), (0, size - pairs))
    square[size:, size:] = 2 * square.max() + 1
    return square
